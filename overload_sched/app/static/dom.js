// Elements are built from nodes and text, never from markup, so a name can only ever be text.

export const byId = (id) => document.getElementById(id);

export function make(tag, properties = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(properties)) {
    if (name === "role" || name.startsWith("aria-")) element.setAttribute(name, value);
    else if (name === "style") Object.assign(element.style, value);
    else element[name] = value;
  }
  element.append(...children.flat().filter(Boolean));
  return element;
}

export const bullets = (items) => make("ul", {}, items.map((item) => make("li", {}, item)));

// Rebuilding a form must not take the focus, or what is being typed, from its user.
export function refill(parent, ...children) {
  const active = parent.contains(document.activeElement) ? document.activeElement : null;
  const typed = active?.dataset.typing ? active.value : null;
  if (active) delete active.dataset.typing;
  const scrolled = [...parent.querySelectorAll(".crew")].map((each) => each.scrollTop);
  parent.replaceChildren(...children.flat().filter(Boolean));
  parent.querySelectorAll(".crew").forEach((each, k) => (each.scrollTop = scrolled[k] ?? 0));
  const twin = active?.id && byId(active.id);
  if (!twin) return;
  twin.focus({ preventScroll: true });
  if (typed !== null) Object.assign(twin, { value: typed }).dataset.typing = "yes";
}

// A canvas at the screen's own sharpness, cleared, with its size in CSS pixels.
export function pen(canvas, width, height) {
  Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
  const context = canvas.getContext("2d");
  context.scale(devicePixelRatio, devicePixelRatio);
  return context;
}
