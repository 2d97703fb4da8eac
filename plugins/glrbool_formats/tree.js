// Pointing at a node, or moving to it by keyboard, marks its text in the source beside the tree.
for (const view of document.querySelectorAll(".view")) {
  const source = view.querySelector(".source");
  const characters = Array.from(source.textContent); // offsets count code points
  const mark = (event) => {
    const span = event.target.dataset.span;
    if (!span) return;
    const [start, end] = span.split(" ").map(Number);
    const marked = document.createElement("mark");
    marked.textContent = characters.slice(start, end).join("");
    const [before, after] = [characters.slice(0, start), characters.slice(end)];
    source.replaceChildren(before.join(""), marked, after.join(""));
    const top = marked.offsetTop - source.scrollTop;
    if (top < 0 || top > source.clientHeight - 20) source.scrollTop = marked.offsetTop - 40;
  };
  view.addEventListener("mouseover", mark);
  view.addEventListener("focusin", mark);
}
