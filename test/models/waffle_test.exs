defmodule Litmus.Models.WaffleTest do
  use Litmus.Models.Case, models: [:waffle]

  program(~S"""
  defmodule Photo do
    use Waffle.Definition
    @async false
    def __storage, do: Waffle.Storage.Local
    def validate(_file), do: risk(Validate, true)
    def filename(_version, _file), do: risk(Filename, "photo")
    def storage_dir(_version, _file), do: risk(Folder, "photos")
    def default_url(_version, _scope), do: risk(Default, "/none.png")
    def remote_file_headers(_uri), do: risk(Headers, [])
  end

  defmodule Thumbnail do
    use Waffle.Definition
    @async false
    def __storage, do: Waffle.Storage.S3
    def transform(_version, _file), do: {:convert, fn input, output -> risk(Arguments, [input, output]) end}
    def acl(_version, _file), do: risk(Acl, :private)
    def bucket(_file), do: risk(Bucket, "thumbnails")
  end

  defmodule Archive do
    def put(_definition, _version, _file), do: risk(Put, {:ok, "name"})
    def delete(_definition, _version, _file), do: risk(Delete, :ok)
    def url(_definition, _version, _file, _opts), do: risk(Url, "/name")
  end

  defmodule Report do
    use Waffle.Definition
    def __storage, do: Archive
  end

  defmodule App.Uploads do
    #=> errors: [File.Error, File.CopyError, Validate, Filename, Folder], exits: false, performs: [:file]
    def covered(%Plug.Upload{} = upload), do: (case Photo.store(upload) do {:ok, _} -> 1; {:error, _} -> 0 end)
    #=> raises: [Headers, MatchError], performs: [:network]
    def remote(url) when is_binary(url), do: {:ok, _} = Photo.store({url, :scope})
    #=> raises: [Waffle.MissingExecutableError, Arguments, Acl, Bucket], performs: [:network, :system]
    def converted(%Plug.Upload{} = upload), do: Thumbnail.store(upload)
    #=> errors: [File.Error], exits: true, performs: [:process]
    def in_tasks(%Plug.Upload{} = upload), do: Report.store(upload)
    #=> errors: [Filename, Folder]
    def url, do: Photo.url("a.png", :original, [])
    #=> errors: [Default]
    def default_url, do: Photo.url(nil, :original, [])
    #=> errors: [Bucket], exits: false
    def bucket_url, do: Thumbnail.url("a.png", :original, [])
    #=> errors: [Url]
    def own_url, do: Report.url("a.pdf", :original, [])
    #=> errors: [Filename, Folder], performs: [:file]
    def delete, do: :ok = Photo.delete("a.png")
    #=> errors: [Bucket], performs: [:network]
    def delete_remote, do: Thumbnail.delete({"a.png", :scope})
  end
  """)
end
