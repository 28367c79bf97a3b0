"use strict";
const SECONDS_PER_TURN = 6;
const PIXELS_PER_POINT = 2; // the least, of a magnified figure
const byId = (id) => document.getElementById(id);

function add(parent, tag, attributes) {
  const child = document.createElementNS(parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) child.setAttribute(name, value);
  return parent.appendChild(child);
}

// One machine, whose elements' ids end in the tag.
function turn(tag) {
  const film = JSON.parse(byId(`film${tag}`).textContent);
  const [slider, play, section] = ["slider", "play", "section"].map((id) => byId(id + tag));
  const markers = Object.entries(film.tracks).flatMap(([name, tracks]) =>
    tracks.map(({ colour, points }) => ({
      points,
      dot: add(byId(name).querySelector(":scope > svg"), "circle", { class: "marker", r: 4.5, fill: colour }),
    })),
  );

  function show(frame) {
    byId(`readout${tag}`).textContent = film.readouts[frame];
    for (const { dot, points } of markers) {
      dot.setAttribute("cx", points[frame][0]);
      dot.setAttribute("cy", points[frame][1]);
    }
    if (!section) return;
    section.replaceChildren();
    for (const [path, fill, kind] of film.frames[frame]) {
      add(section, "path", { d: film.paths[path], fill, class: kind });
    }
  }

  let timer = null;
  function setPlaying(playing) {
    clearInterval(timer);
    timer = playing ? setInterval(advance, (1000 * SECONDS_PER_TURN) / film.framesPerTurn) : null;
    play.textContent = playing ? "Pause" : "Play";
  }

  function advance() {
    // The last frame repeats the first.
    slider.value = (slider.valueAsNumber + 1) % Number(slider.max);
    show(slider.valueAsNumber);
  }

  play.addEventListener("click", () => setPlaying(timer === null));
  slider.addEventListener("input", () => {
    setPlaying(false);
    show(slider.valueAsNumber);
  });
  section?.setAttribute("viewBox", film.viewBox);
  show(slider.valueAsNumber);
  setPlaying(!matchMedia("(prefers-reduced-motion: reduce)").matches);
}

// Any figure fills the window on a click, or by its button. It is moved and not copied, and so is
// its machine's slider, so both go on working.
function enlargeable(figures) {
  const dialog = document.querySelector("dialog");
  const [zoom, previous, next, close] = dialog.querySelectorAll("button");
  let shown = null;
  let lent = [];

  function lend(node) {
    const standIn = node.cloneNode(false); // it keeps the page's layout as it is
    standIn.removeAttribute("id");
    standIn.style.height = `${node.offsetHeight}px`;
    node.replaceWith(standIn);
    dialog.append(node);
    return [standIn, node];
  }

  function giveBack() {
    shown?.classList.remove("zoomed");
    for (const [standIn, node] of lent.splice(0)) standIn.replaceWith(node);
  }

  function enlarge(figure) {
    giveBack();
    shown = figure;
    lent = [figure, figure.closest("section").querySelector(".controls")].filter(Boolean).map(lend);
    dialog.setAttribute("aria-label", figure.querySelector("figcaption").textContent);
    zoom.hidden = !figure.querySelector(".scrolls");
    zoom.setAttribute("aria-pressed", false);
    if (!dialog.open) dialog.showModal();
    if (!dialog.contains(document.activeElement) || document.activeElement.hidden) close.focus();
  }

  function step(by) {
    enlarge(figures.at((figures.indexOf(shown) + by) % figures.length));
  }

  // A wide figure may be larger than the window, so it can be magnified about a point, and scrolled.
  function magnify(x, y) {
    const pane = shown.querySelector(".scrolls");
    const svg = pane.querySelector("svg");
    const fitted = svg.getScreenCTM();
    const aim = new DOMPoint(x, y).matrixTransform(fitted.inverse());
    const width = svg.viewBox.baseVal.width * Math.max(2 * fitted.a, PIXELS_PER_POINT);
    shown.style.setProperty("--zoomed", `${width}px`);
    zoom.setAttribute("aria-pressed", shown.classList.toggle("zoomed"));
    const now = aim.matrixTransform(svg.getScreenCTM());
    pane.scrollBy(now.x - x, now.y - y);
    pane.focus();
  }

  for (const figure of figures) {
    figure.addEventListener("click", ({ target, clientX, clientY }) => {
      const isSelecting = figure.contains(getSelection().anchorNode) && !getSelection().isCollapsed;
      if (!target.closest(isSelecting ? ".enlarge" : ".enlarge, svg")) return;
      if (!dialog.open) enlarge(figure);
      else if (!zoom.hidden) magnify(clientX, clientY);
    });
  }
  previous.hidden = next.hidden = figures.length < 2;
  zoom.addEventListener("click", () => magnify(innerWidth / 2, innerHeight / 2));
  previous.addEventListener("click", () => step(-1));
  next.addEventListener("click", () => step(1));
  close.addEventListener("click", () => dialog.close());
  dialog.addEventListener("click", ({ target, clientX: x, clientY: y }) => {
    const box = dialog.getBoundingClientRect();
    const outside = x < box.left || x > box.right || y < box.top || y > box.bottom;
    if (target === dialog && outside) dialog.close();
  });
  dialog.addEventListener("keydown", (event) => {
    const by = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (by && !event.altKey && !event.target.closest("input, .zoomed")) step(by);
  });
  dialog.addEventListener("close", () => {
    if (dialog.open) return; // it was opened again before this event arrived
    giveBack();
    shown.querySelector(".enlarge").focus();
  });
}

for (const { id } of document.querySelectorAll(".film")) turn(id.slice("film".length));
enlargeable([...document.querySelectorAll("figure")]);
for (const heading of document.querySelectorAll("tbody button")) {
  heading.addEventListener("click", () => {
    heading.setAttribute("aria-expanded", heading.getAttribute("aria-expanded") === "false");
  });
}
