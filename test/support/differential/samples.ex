defmodule Litmus.Differential.Samples do
  @moduledoc false
  # Valid values of the types whose definitions say too little to build one: opaque types, and
  # structs whose fields depend on each other.

  alias Litmus.Differential.Terms

  @types [{Date, :t}, {Time, :t}, {NaiveDateTime, :t}, {DateTime, :t}, {Range, :t}, {Range, :t}] ++
           [{MapSet, :t}, {Regex, :t}, {URI, :t}, {Version, :t}]

  @doc "A valid struct."
  @spec any() :: struct
  def any do
    {module, type} = Terms.pick(@types)
    {:ok, value} = of(module, type)
    value
  end

  @spec of(module, atom) :: {:ok, term} | :error
  def of(module, type) do
    case choices(module, type) do
      [] -> :error
      values -> {:ok, Terms.pick(values)}
    end
  end

  defp choices(String, type) when type in [:t, :grapheme, :codepoint], do: [Terms.string()]
  defp choices(Range, :t), do: [0..1, 1..3, 0..-1//1, 3..1//-1, -2..-1, 1..9//4, 5..1//-2, 2..2]
  defp choices(MapSet, :t), do: [MapSet.new(items())]
  defp choices(Regex, :t), do: [~r/a/, ~r//, ~r/(?<n>a)|(b)/, ~r/\w/u, ~r/\s*,/i]
  defp choices(URI, :t), do: [URI.parse(Terms.string()), URI.parse("http://example.com/a")]
  defp choices(Version, :t), do: [Version.parse!("1.2.3"), Version.parse!("1.0.0-rc.1+b")]
  defp choices(Version.Requirement, :t), do: [Version.parse_requirement!("~> 1.2 or == 3.0.0")]
  defp choices(Inspect.Opts, :t), do: [%Inspect.Opts{}, %Inspect.Opts{limit: 1, pretty: true}]

  defp choices(Enumerable, :t) do
    other = Terms.pick([Terms.pick(choices(Range, :t)), Map.new(pairs()), MapSet.new(items())])
    [items(), items(), pairs(), Terms.several(0, &items/0), other, Stream.map(items(), & &1)]
  end

  defp choices(Collectable, :t), do: [[], %{}, %{a: 1}, "", MapSet.new([1])]
  defp choices(String.Chars, :t), do: [Terms.any(0), ~D[2024-02-29]]

  defp choices(Calendar, :calendar), do: [Calendar.ISO]
  defp choices(Calendar, :time_zone_database), do: [Calendar.UTCOnlyTimeZoneDatabase]
  defp choices(Calendar, :time_zone), do: ["Etc/UTC", "Etc/UTC", "Europe/Paris"]
  defp choices(Calendar, :date), do: choices(Date, :t) ++ choices(NaiveDateTime, :t)
  defp choices(Calendar, :time), do: choices(Time, :t) ++ choices(NaiveDateTime, :t)
  defp choices(Calendar, :naive_datetime), do: choices(NaiveDateTime, :t) ++ choices(DateTime, :t)
  defp choices(Calendar, :datetime), do: choices(DateTime, :t)
  defp choices(Date, :t), do: [~D[2024-02-29], ~D[1970-01-01], ~D[9999-12-31], ~D[-9999-01-01]]
  defp choices(Time, :t), do: [~T[00:00:00], ~T[23:59:59.999999], ~T[12:30:00.5]]

  defp choices(NaiveDateTime, :t),
    do: [NaiveDateTime.new!(Terms.pick(choices(Date, :t)), Terms.pick(choices(Time, :t)))]

  defp choices(DateTime, :t) do
    utc = DateTime.from_naive!(hd(choices(NaiveDateTime, :t)), "Etc/UTC")
    [utc, utc, %{utc | time_zone: "Europe/Paris", zone_abbr: "CET", utc_offset: 3600}]
  end

  defp choices(:array, :array), do: [:array.from_list(items()), :array.new(2), :array.new()]
  defp choices(:binary, :cp), do: [:binary.compile_pattern(["a", ","])]
  defp choices(:dict, :dict), do: [:dict.from_list(pairs())]
  defp choices(:gb_sets, :set), do: [:gb_sets.from_list(items())]
  defp choices(:gb_sets, :iter), do: [:gb_sets.iterator(:gb_sets.from_list(items()))]
  defp choices(:gb_trees, :tree), do: [:gb_trees.from_orddict(:orddict.from_list(pairs()))]
  defp choices(:gb_trees, :iter), do: Enum.map(choices(:gb_trees, :tree), &:gb_trees.iterator/1)
  defp choices(:maps, :iterator), do: [:maps.iterator(Map.new(pairs()))]
  defp choices(:queue, :queue), do: [:queue.from_list(items())]
  defp choices(:re, :mp), do: Enum.map(choices(Regex, :t), & &1.re_pattern)
  defp choices(:sets, :set), do: [:sets.from_list(items()), :sets.from_list(items(), version: 2)]
  defp choices(_module, _type), do: []

  defp items, do: Terms.several(0, Terms.pick([&Terms.integer/0, fn -> Terms.any(0) end]))
  defp pairs, do: Terms.several(0, fn -> {Terms.atom(), Terms.any(0)} end)
end
