defmodule Litmus.Engine.Answer do
  @moduledoc false
  # The data that the engine answers with. Rust builds these terms in
  # `native/litmus_core/src/query/answer/`; every list in them is sorted.

  @type level :: :pure | :exceptions | :dependent | :nif | :side_effects | :unknown
  @type bound :: [module | :throw | :exit] | :any

  @typedoc "Why a module's code cannot be had. `:unavailable` carries the locator's own word."
  @type module_error ::
          :not_found
          | :no_debug_info
          | {:unreadable, String.t()}
          | {:malformed, String.t()}
          | {:too_large, String.t()}
          | {:unavailable, atom}

  @typedoc "What callers see of a function: its body and what it declares. Macros are left out."
  @type summary :: {name :: atom, arity, level, Litmus.Exceptions.info() | :unknown}

  @typedoc """
  One module in detail. `contracts` is its persisted `:litmus_contracts` attribute, flattened.
  """
  @type t :: %{
          file: String.t(),
          behaviours: [module],
          contracts: [contract],
          functions: [function_answer]
        }

  @type lints :: %{
          file: String.t(),
          behaviours: [module],
          contracts: [contract],
          functions: [%{name: atom, arity: arity, line: non_neg_integer, lints: [lint]}]
        }

  @typedoc """
  The engine acts on these four, each given once for every arity that it covers. Terms of any
  other form are handed back untouched.
  """
  @type contract ::
          {:raises, {atom, arity}, bound}
          | {:performs, {atom, arity}, [atom]}
          | {:param_raises, {atom, arity}, position :: pos_integer, bound}
          | {:callback_raises, {atom, arity}, bound}
          | term

  @typedoc """
  `level`, `info` and `tags` are what callers see. `causes` is what the body itself does, one
  cause for each effect and call site, without the function's own `@raises` and `@performs`; a
  NIF stub with `@raises` has only its `:nif` tag there. `generated` is true when a macro wrote
  the definition, and `written_by` is that macro's module. For a function that is `assumed`, callers
  see the assumption. `closed_world` is true when what they see rests on the closed world.

  Any node of the expanded AST whose metadata has `litmus: {:pure, id}` is listed in `blocks`,
  and one with `litmus: {:show, id}` in `shown`; `id` is an integer. `passed` has each call that
  hands a value to a parameter bounded by `:param_raises`, with what running that value does.
  """
  @type function_answer :: %{
          name: atom,
          arity: arity,
          kind: :def | :defp | :defmacro | :defmacrop,
          line: non_neg_integer,
          generated: boolean,
          written_by: module | nil,
          assumed: boolean,
          closed_world: boolean,
          level: level,
          info: Litmus.Exceptions.info() | :unknown,
          tags: [atom],
          causes: [cause],
          blocks: [%{id: integer, causes: [cause]}],
          shown: [%{id: integer, causes: [cause]}],
          passed: [passed]
        }

  @type passed :: %{
          callee: mfa,
          position: pos_integer,
          line: non_neg_integer,
          bound: bound,
          causes: [cause]
        }

  @typedoc """
  `path` is the shortest way to the effect, and its last step is the origin. Without
  `paths: true` it stops after the steps that lie in the surveyed function.
  """
  @type cause :: %{effect: effect, path: [step, ...]}

  @typedoc """
  An unknown call has the effects `{:error, :dynamic}`, `:throw`, `:exit`, `:unknown` and
  `:diverges`; handlers can remove the first three. A callback names an argument's position, or
  inside a `pure` block the variable from outside, and how its code is run: as a fun, as a
  module, as a fun that some data holds, or by a protocol. A linked process that may fail is an `:exit`.
  """
  @type effect ::
          {:error | :defect, module | :dynamic}
          | :throw
          | :exit
          | {:tag, atom, :dependent | :nif | :side_effects}
          | :unknown
          | :diverges
          | {:callback, pos_integer | atom, :call | :module | :held | (protocol :: module)}

  @typedoc "Something that happens on a line of the function `in`, or of a closure written there."
  @type step :: %{
          required(:in) => mfa,
          required(:file) => String.t(),
          required(:line) => non_neg_integer,
          required(:action) => action,
          optional(:owner) => :toolchain | :dependency | :project,
          optional(:blame) => blame
        }

  @typedoc """
  Why a failure is an error, though only a wrong kind of value brings it about: the step fails on a
  variant, on a negative number, or on every value that reaches it.
  """
  @type blame :: {{:variant, Macro.t()} | :negative | :every, source | nil}

  @typedoc "The call that gave a value, and its line."
  @type source :: {mfa, non_neg_integer}

  @typedoc """
  Calls are named as compiled: `:erlang.binary_to_integer/1` for `String.to_integer/1`. A path
  that ends in a call ends at a built-in, a whitelist entry or an assumption. `missing` holds
  quoted patterns, and is empty when the values left over have no useful name. `:call_module` is a
  call on a module that is a value, and the next step is in one that it may be.
  """
  @type action ::
          {:call, mfa}
          | {:call_module, name :: atom | nil, arity | nil}
          | :call_fun
          | {:dispatch, protocol :: module}
          | :raise
          | :throw
          | :exit
          | :receive
          | {:no_match, construct, missing :: [Macro.t()]}
          | {:field, atom}
          | :map_update
          | :build_binary
          | :boolean
          | :comprehension
          | {:undefined, mfa}
          | :declared
          | {:cycle, [mfa]}
          | {:unknown, unknown_reason}

  @type construct :: :match | :case | :cond | :with | :try | :function | :if | :maybe

  @type unknown_reason ::
          {:module, mfa, module_error}
          | {:dynamic_call, name :: atom | nil, arity | nil}
          | :lost_fun
          | {:lost_value, protocol :: module}
          | :nif
          | {:form, String.t()}
          | {:limit, String.t()}

  @typedoc """
  A dead handler's `raw` lists the exceptions that its struct pattern names and that reach it only as
  raw reasons, and `near` is a real reason with the tag that it looks for. A function whose spec
  leaves nothing out never returns.
  """
  @type lint ::
          {:dead_handler, line :: non_neg_integer, :rescue | :catch, raw :: [module],
           near :: {:error | :throw | :exit, Macro.t()} | nil}
          | {:missing_variants, line :: non_neg_integer, :case | :with | :function,
             :inferred | :spec, missing :: [Macro.t()], source | nil, maker :: mfa | nil}
          | {:unreachable_catch_all, line :: non_neg_integer}
          | {:can_only_fail, line :: non_neg_integer, [cause]}
          | {:contradicted_spec, line :: non_neg_integer, left_out :: [Macro.t()]}

  @typedoc """
  The alternatives that a value may be. A bare atom is a whole kind of term. A `:list` is not empty,
  and has its elements, its end and bounds on its length. A `:map` has the entries that are
  certainly there, and the keys and values of any others.
  """
  @type shape :: [
          atom
          | {:atom, atom}
          | {:text, String.t()}
          | {:range, integer | nil, integer | nil}
          | {:tuple, [shape]}
          | {:list, shape, shape, pos_integer, pos_integer | nil}
          | {:map, [{term, shape}], shape, shape}
        ]

  @typedoc """
  A mistake in an entry of a project's model. `name` is what was written, in `field` or else as the
  entry's own name, and `known` has what may have been meant. `outcome` is what holds until it is
  mended. The kinds are those of `domain/models/audit/slip.rs`.
  """
  @type slip :: %{
          line: non_neg_integer,
          section: :functions | :generated | :callbacks | :literals | :helpers,
          entry: String.t(),
          field: String.t() | nil,
          kind: atom,
          name: String.t(),
          known: [String.t()],
          outcome: :set_aside | :widened | :run | :inert
        }

  @typedoc "Only a model of the project's has slips."
  @type model :: %{
          file: String.t(),
          source: :litmus | :library | :project,
          status:
            {:used, application :: String.t(), [slip]}
            | {:absent, application :: String.t()}
            | {:out_of_range, application :: String.t(), version :: String.t(), String.t()}
            | {:invalid, String.t()}
        }
end
