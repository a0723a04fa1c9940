library(version: "1.1.10", needs: [:ex_aws, :hackney, :plug])

structure(Waffle.File, [:path, :file_name, :binary, :stream])
behaviour(Waffle.StorageBehavior, "put/3 url/3 delete/3")

stub(Waffle.Actions.Url, "url/4")
stub(Waffle.Actions.Store, "store/2")
stub(Waffle.Actions.Delete, "delete/2")
stub(Waffle.Storage.Local, "put/3 delete/3 url/4")
stub(Waffle.Storage.S3, "put/3 delete/3 url/4")

defmodule Waffle.Definition do
  defmacro __using__(_opts) do
    quote do
      @async true
      @before_compile Waffle.Definition

      def store(file), do: Waffle.Actions.Store.store(__MODULE__, file)
      def delete(file), do: Waffle.Actions.Delete.delete(__MODULE__, file)
      def url(file, version, opts), do: Waffle.Actions.Url.url(__MODULE__, file, version, opts)
    end
  end

  # The defaults come after the user's own clauses.
  defmacro __before_compile__(_env) do
    quote generated: true do
      def __versions, do: [:original]
      def async, do: @async
      def validate(_file), do: true
      def transform(_version, _file), do: :noaction
      def filename(_version, _file), do: "name"
      def storage_dir(_version, _file), do: "uploads"
      def storage_dir_prefix, do: ""
      def default_url(_version, _scope), do: nil
      def asset_host, do: nil
      def bucket(_file), do: "bucket"
      def acl(_version, _file), do: :private
      def s3_object_headers(_version, _file), do: []
      def remote_file_headers(_uri), do: []
    end
  end
end
