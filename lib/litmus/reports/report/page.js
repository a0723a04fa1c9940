const [effect, search, shown] = ["effect", "name", "shown"].map((id) => document.getElementById(id));

function filter() {
  const wanted = effect.value;
  const text = search.value.trim().toLowerCase();
  const articles = [...document.querySelectorAll("article")];

  for (const article of articles) {
    const paths = [...article.querySelectorAll("details")];
    // A function with an exception that cannot be named may raise any.
    const fits = ({ dataset }) =>
      dataset.effect === wanted || (wanted.startsWith("exn:") && dataset.effect === "exn:dynamic");

    for (const path of paths) path.hidden = wanted !== "" && !fits(path);
    article.hidden =
      (wanted !== "" && !paths.some(fits)) || !article.dataset.name.toLowerCase().includes(text);
  }

  for (const section of document.querySelectorAll("section")) {
    section.hidden = !section.querySelector("article:not([hidden])");
  }

  const visible = articles.filter((article) => !article.hidden);
  const has = (article) => [...article.querySelectorAll("details")].some((path) => path.dataset.effect === wanted);
  const unsure = wanted === "" ? 0 : visible.filter((article) => !has(article)).length;
  shown.value = `${visible.length} of ${articles.length} shown` + (unsure ? `, ${unsure} of them as unknown` : "");
}

effect.addEventListener("change", filter);
search.addEventListener("input", filter);
addEventListener("pageshow", filter);
