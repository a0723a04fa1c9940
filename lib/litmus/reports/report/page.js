const [effect, search, shown] = ["effect", "name", "shown"].map((id) => document.getElementById(id));
const labels = (path) => path.dataset.effect.split(" | ");

const modules = [...document.querySelectorAll(".module")].map((element) => ({
  element,
  entries: [...element.querySelectorAll("article")].map((article) => {
    const paths = [...article.querySelectorAll("details")];
    const name = article.querySelector("h3 span").textContent.toLowerCase();
    return { article, paths, name, effects: new Set(paths.flatMap(labels)) };
  }),
}));

const entries = modules.flatMap((module) => module.entries);

// "Shop.total/2" also finds "Shop.total/1,2".
function isNamed({ name }, text) {
  const cut = name.lastIndexOf("/") + 1;
  return name.includes(text) || name.slice(cut).split(",").some((arity) => (name.slice(0, cut) + arity).includes(text));
}

function filter(event) {
  const wanted = effect.value;
  const text = search.value.trim().toLowerCase();
  const named = entries.filter((entry) => isNamed(entry, text));
  const visible = new Set(named.filter((entry) => wanted === "" || entry.effects.has(wanted)));

  for (const entry of entries) {
    entry.article.hidden = !visible.has(entry);
    for (const path of entry.paths) path.hidden = wanted !== "" && !labels(path).includes(wanted);
  }

  for (const { element, entries } of modules) {
    const left = entries.filter((entry) => visible.has(entry));
    const count = (verdict) => left.filter((entry) => entry.article.dataset.verdict === verdict).length || "";
    const [, all, failing, unknown] = element.firstElementChild.children;
    [all.textContent, failing.textContent, unknown.textContent] = [left.length, count("can_fail"), count("unknown")];
    element.hidden = left.length === 0;
    if (event.type !== "pageshow") element.open = (wanted !== "" || text !== "") && visible.size <= 50;
  }

  for (const option of [...effect.options].slice(1)) {
    option.textContent = `${option.value} (${named.filter((entry) => entry.effects.has(option.value)).length})`;
  }

  // An exception that cannot be named may be any.
  const unsure = wanted.startsWith("exn:")
    ? named.filter((entry) => !visible.has(entry) && entry.effects.has("exn:dynamic")).length
    : 0;

  shown.value =
    `${visible.size} of ${entries.length} entries` + (unsure ? `; ${unsure} more may raise it, under exn:dynamic` : "");
}

effect.addEventListener("change", filter);
search.addEventListener("input", filter);
addEventListener("pageshow", filter);
