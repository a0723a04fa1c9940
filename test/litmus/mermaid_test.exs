defmodule Litmus.MermaidTest do
  use ExUnit.Case, async: true

  test "a label holds no formula, icon, directive or end of line" do
    chart =
      Litmus.Reports.Why.Mermaid.render("$$x$$ fa:fa-car %%\n", {A, :f, 0}, %{{A, :f, 0} => []})

    assert chart == """
           flowchart TD
             n0(["#36;#8288;#36;x#36;#8288;#36; fa#58;fa-car #37;#37;#10;"])
           """
  end
end
