// Building the page. Strings only ever become text nodes, so nothing from a world file can become markup.

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** An element that `page.html` has. */
export function byId<Kind extends HTMLElement = HTMLElement>(id: string): Kind {
  const found = document.getElementById(id);
  if (!found) throw new Error(`the page has no #${id}`);
  return found as Kind;
}

/** Leaves the element alone if nothing changes, so that a selection in it lasts. */
export function setText(target: HTMLElement, text: string): void {
  if (target.textContent !== text) target.textContent = text;
}

/** Shows `text` in the element, or hides the element if there is none. */
export function announce(target: HTMLElement, text: string | null): void {
  setText(target, text ?? "");
  target.hidden = !text;
}

export function swatch(color: string): HTMLElement {
  const dot = element("i", { className: "swatch" });
  dot.style.color = color;
  return dot;
}

/** Clears the canvas, and returns a context in which units are CSS pixels. */
export function freshContext(canvas: HTMLCanvasElement): CanvasRenderingContext2D | null {
  canvas.width = canvas.clientWidth * devicePixelRatio;
  canvas.height = canvas.clientHeight * devicePixelRatio;
  const context = canvas.getContext("2d");
  context?.scale(devicePixelRatio, devicePixelRatio);
  if (context) context.font = `10px ${getComputedStyle(canvas).fontFamily}`;
  return context;
}
