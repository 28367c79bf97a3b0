"use strict";
const SECONDS_PER_TURN = 6;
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
      dot: add(byId(name).querySelector("svg"), "circle", { class: "marker", r: 4.5, fill: colour }),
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

for (const { id } of document.querySelectorAll(".film")) turn(id.slice("film".length));
