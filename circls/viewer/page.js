// Shows the pictures that Python drew: this script chooses a step and a window, and draws nothing.

const $ = (id) => document.getElementById(id);
const numbers = (text) => text.split(" ").map(Number);

async function unpack(base64) {
  const bytes = Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Response(stream).json();
}

function pointIn(svg, event) {
  return new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
}

/** A scene in a window that can be moved and zoomed. */
class Stage {
  constructor(section, scene) {
    Object.assign(this, { scene, svg: section.querySelector(".stage"), chosenBox: null });
    [this.content, this.marker] = this.svg.children;
    for (const button of section.querySelectorAll("[data-zoom]")) {
      button.onclick = () => this.zoom(Number(button.dataset.zoom));
    }
    section.querySelector("[data-fit]").onclick = () => this.look(null);
    this.svg.addEventListener("wheel", (event) => {
      if (!event.ctrlKey && !event.metaKey) return; // the plain wheel scrolls the page
      event.preventDefault();
      this.zoom(event.deltaY > 0 ? 1.15 : 1 / 1.15, pointIn(this.svg, event));
    }, { passive: false });
    this.svg.onpointerdown = (event) => {
      this.grip = { point: pointIn(this.svg, event), x: event.clientX, y: event.clientY };
      this.dragged = false;
    };
    this.svg.onpointermove = (event) => this.move(event);
    this.svg.onpointerleave = () => {
      this.grip = null;
      mark(null);
    };
  }

  get box() {
    return this.chosenBox ?? stepBox();
  }

  show(step) {
    const [glyph, x, y, first, last] = this.scene.stamps;
    let markup = "";
    for (let k = 0; k < glyph.length; k++) {
      if (first[k] <= step && step <= last[k]) {
        markup += `<g transform="translate(${x[k]} ${y[k]})">${this.scene.glyphs[glyph[k]]}</g>`;
      }
    }
    this.content.innerHTML = markup;
    this.look(this.chosenBox);
  }

  look(box) {
    this.chosenBox = box;
    this.svg.setAttribute("viewBox", this.box.join(" "));
  }

  zoom(factor, about) {
    const [left, top, width, height] = this.box;
    const { x, y } = about ?? { x: left + width / 2, y: top + height / 2 };
    this.look([x + (left - x) * factor, y + (top - y) * factor, width * factor, height * factor]);
  }

  move(event) {
    if (!event.buttons || !this.grip) return mark(lifeAt(this.tileAt(event)));
    this.dragged ||= Math.hypot(event.clientX - this.grip.x, event.clientY - this.grip.y) > 4;
    if (!this.dragged) return;
    const [left, top, width, height] = this.box;
    const { x, y } = pointIn(this.svg, event);
    this.look([left + this.grip.point.x - x, top + this.grip.point.y - y, width, height]);
  }

  tileAt(event) {
    const { x, y } = pointIn(this.svg, event);
    return [x, y].map((value) => Math.round(value / program.pitch) * program.pitch);
  }
}

/** The box of the tiles in use, but of a few at least. */
function stepBox() {
  const { x, y, width, height } = checks.content.getBBox();
  const [w, h] = [width, height].map((size) => Math.max(size + 30, 2 * program.pitch));
  return [x + (width - w) / 2, y + (height - h) / 2, w, h];
}

/** The bar of the patch that holds a tile in this step. */
function lifeAt(tile) {
  return [...chart.querySelectorAll(`[data-at="${tile.join(" ")}"]`)].find((life) => {
    const [first, last] = numbers(life.dataset.steps);
    return first <= step && step <= last;
  });
}

/** Point out one patch in all three pictures. */
function mark(life) {
  chart.querySelector(".marked")?.classList.remove("marked");
  life?.classList.add("marked");
  for (const { marker } of [floor, checks]) {
    if (life) marker.setAttribute("transform", `translate(${life.dataset.at})`);
    else marker.removeAttribute("transform");
  }
}

function goTo(wanted) {
  const next = Math.max(0, Math.min(steps - 1, wanted));
  if (next === step) return;
  step = next;
  $("slider").value = $("step").value = step;
  $("summary").textContent = program.summaries[step];
  checks.show(step); // first, since it gives the box of the step
  floor.show(step);
  mark(null);
  cursor.setAttribute("x", plot.x + step * pace);
  const link = program.links[step];
  $("crumble").hidden = !link;
  $("no-crumble").hidden = Boolean(link);
  if (link) $("crumble").href = link;
  else $("crumble").removeAttribute("href");
}

const program = await unpack($("program").textContent);
const steps = program.summaries.length;
let step = null;

const floor = new Stage($("floor"), program.floor);
const checks = new Stage($("checks"), program.checks);
$("whole").onclick = () => floor.look(program.box);
// A floor that is small enough to read as a whole keeps still from step to step.
if (Math.max(...program.box.slice(2)) < 13 * program.pitch) floor.look(program.box);
floor.svg.onclick = (event) => {
  if (floor.dragged) return;
  const [x, y] = floor.tileAt(event);
  const reach = 1.7 * program.pitch;
  checks.look([x - reach, y - reach, 2 * reach, 2 * reach]);
};

$("chart").innerHTML = program.ranges;
const chart = $("chart").firstElementChild;
const area = chart.querySelector(".plot");
const plot = { x: area.x.baseVal.value, width: area.width.baseVal.value };
const pace = plot.width / steps;
const cursor = chart.appendChild(area.cloneNode());
cursor.id = "cursor";
cursor.setAttribute("width", pace);
chart.onpointerdown = chart.onpointermove = (event) => {
  if (event.buttons) goTo(Math.floor((pointIn(chart, event).x - plot.x) / pace));
  mark(event.target.closest(".life"));
};
chart.onpointerleave = () => mark(null);

$("slider").oninput = (event) => goTo(event.target.valueAsNumber);
$("back").onclick = () => goTo(step - 1);
$("forward").onclick = () => goTo(step + 1);
document.onkeydown = (event) => {
  const wanted = { ArrowLeft: step - 1, ArrowRight: step + 1, Home: 0, End: steps - 1 }[event.key];
  if (wanted === undefined || event.altKey || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  goTo(wanted);
};
goTo(0);
