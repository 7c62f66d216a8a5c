// @ts-check
// Plays back who sends in each slot, the senders' regions, the buildings and the links that miss their target.
"use strict";

/**
 * A few consecutive slots, during which the vehicles stand still.
 * @typedef {object} Clip
 * @property {number} start_ms
 * @property {[number, number][]} places each vehicle's east and north, in metres
 * @property {{data: number[], control: number[]}[]} slots the vehicles that start a frame
 * @property {Record<number, [number, number, number][]>} regions a sender's discs: east and north of it, and radius
 */
/** @typedef {{name: string, colour: string, slot_ms: number, range_m: number, clips: Clip[], missed: [number, number, number, number][]}} Film */

/**
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} kind
 * @returns {T}
 */
function element(id, kind) {
  const found = document.getElementById(id);
  if (!(found instanceof kind)) throw new Error(`the page lacks #${id}`);
  return found;
}

/** @type {Film[]} */
const films = JSON.parse(element("films", HTMLScriptElement).text);
/** @type {[number, number][][]} */
const buildings = JSON.parse(element("buildings", HTMLScriptElement).text);
const showMissed = element("missed", HTMLInputElement);
const canvas = element("map", HTMLCanvasElement);
const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
const slider = element("slider", HTMLInputElement);
const playButton = element("play", HTMLButtonElement);
const pace = element("pace", HTMLSelectElement);

let film = films[0];
let timer = 0;
/** The map's centre in metres, and its pixels to the metre. */
const view = { x: 0, y: 0, scale: 1 };

/** Sizes the canvas to the roads, and shows them all. */
function fit() {
  const margin = 400; // metres: room for the regions at the edge
  let [west, east, south, north] = [Infinity, -Infinity, Infinity, -Infinity];
  for (const [x, y] of film.clips.flatMap((clip) => clip.places)) {
    [west, east, south, north] = [Math.min(west, x), Math.max(east, x), Math.min(south, y), Math.max(north, y)];
  }
  if (west > east) [west, east, south, north] = [0, 0, 0, 0];
  const [wide, tall] = [east - west + 2 * margin, north - south + 3 * margin];
  const height = Math.round(Math.min(680, Math.max(260, (canvas.clientWidth * tall) / wide)));
  canvas.style.height = `${height}px`;
  canvas.width = canvas.clientWidth * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  Object.assign(view, { x: (west + east) / 2, y: (south + north) / 2, scale: Math.min(canvas.clientWidth / wide, height / tall) });
  draw();
}

/**
 * @param {number} x metres
 * @param {number} y metres
 * @returns {[number, number]}
 */
function pixel(x, y) {
  const [wide, tall] = [canvas.width / devicePixelRatio, canvas.height / devicePixelRatio];
  return [wide / 2 + (x - view.x) * view.scale, tall / 2 - (y - view.y) * view.scale];
}

function drawGround() {
  pen.fillStyle = "#e1e5ea";
  for (const corners of buildings) {
    pen.beginPath();
    for (const [x, y] of corners) pen.lineTo(...pixel(x, y));
    pen.fill();
  }
  pen.beginPath();
  for (const [fromX, fromY, toX, toY] of showMissed.checked ? film.missed : []) {
    pen.moveTo(...pixel(fromX, fromY));
    pen.lineTo(...pixel(toX, toY));
  }
  pen.strokeStyle = "#c4161c";
  pen.stroke();
}

/**
 * Adds a circle to the path.
 * @param {number} x metres
 * @param {number} y metres
 * @param {number} radius pixels
 */
function circle(x, y, radius) {
  const [px, py] = pixel(x, y);
  pen.moveTo(px + radius, py);
  pen.arc(px, py, radius, 0, 2 * Math.PI);
}

/**
 * @param {[number, number][]} places
 * @param {number} radius pixels
 * @param {string} colour
 */
function dots(places, radius, colour) {
  pen.beginPath();
  for (const [x, y] of places) circle(x, y, radius);
  pen.fillStyle = colour;
  pen.fill();
}

function drawScaleBar() {
  const metres = 10 ** Math.floor(Math.log10(300 / view.scale));
  pen.fillStyle = "#5b6675";
  pen.fillRect(14, canvas.clientHeight - 14, metres * view.scale, 2);
  pen.font = "12px sans-serif";
  pen.fillText(`${metres} m`, 14, canvas.clientHeight - 20);
}

function draw() {
  pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  pen.clearRect(0, 0, canvas.clientWidth, canvas.clientHeight);
  if (film.clips.length === 0) return;
  drawGround();
  const slotsInClip = film.clips[0].slots.length;
  const clip = film.clips[Math.floor(slider.valueAsNumber / slotsInClip)];
  const n = slider.valueAsNumber % slotsInClip;
  const { data, control } = clip.slots[n];
  for (const sender of data) {
    const [x, y] = clip.places[sender];
    pen.beginPath();
    for (const [east, north, radius] of clip.regions[sender] ?? []) circle(x + east, y + north, radius * view.scale);
    pen.fillStyle = `${film.colour}24`;
    pen.fill();
    pen.beginPath();
    circle(x, y, film.range_m * view.scale);
    pen.strokeStyle = film.colour;
    pen.stroke();
  }
  const size = Math.min(3.5, Math.max(1.6, 2 * view.scale));
  dots(clip.places, size, "#76818f");
  dots(control.map((v) => clip.places[v]), size + 2, "#1c2430");
  dots(data.map((v) => clip.places[v]), size + 4, "#fff");
  dots(data.map((v) => clip.places[v]), size + 3, film.colour);
  drawScaleBar();
  const seconds = ((clip.start_ms + n * film.slot_ms) / 1000).toFixed(4);
  element("moment", HTMLOutputElement).value =
    `${seconds} s · ${data.length} of ${clip.places.length} send data, ${control.length} control`;
}

/** @param {boolean} playing */
function play(playing) {
  clearInterval(timer);
  timer = playing ? setInterval(step, 1000 / Number(pace.value)) : 0;
  playButton.textContent = playing ? "Pause" : "Play";
}

function step() {
  slider.valueAsNumber = (slider.valueAsNumber + 1) % (Number(slider.max) + 1);
  draw();
}

/** @param {number} factor */
function zoom(factor) {
  view.scale = Math.min(20, Math.max(1e-4, view.scale * factor));
  draw();
}

const tabs = [...element("tabs", HTMLSpanElement).querySelectorAll("button")];

/** @param {number} index */
function choose(index) {
  film = films[index];
  tabs.forEach((tab, i) => tab.setAttribute("aria-pressed", String(i === index)));
  slider.max = String(Math.max(0, film.clips.reduce((sum, clip) => sum + clip.slots.length, 0) - 1));
  draw();
}

tabs.forEach((tab, i) => (tab.onclick = () => choose(i)));
playButton.onclick = () => play(timer === 0);
pace.onchange = () => play(timer !== 0);
slider.oninput = draw;
showMissed.onchange = draw;
element("closer", HTMLButtonElement).onclick = () => zoom(1.6);
element("farther", HTMLButtonElement).onclick = () => zoom(1 / 1.6);
canvas.onpointermove = (event) => {
  if (event.buttons !== 1) return;
  view.x -= event.movementX / view.scale;
  view.y += event.movementY / view.scale;
  draw();
};
onresize = fit;
choose(0);
fit();
// Open on a slot that has something to show.
slider.valueAsNumber = Math.max(0, film.clips.flatMap((clip) => clip.slots).findIndex((slot) => slot.data.length > 0));
draw();
