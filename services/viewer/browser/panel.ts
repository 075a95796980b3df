import { h, type Child } from '../../page/browser/dom.js';

export function link(text: string, title: string, onclick: () => void): HTMLButtonElement {
  return h('button', { type: 'button', class: 'link', title, onclick }, text);
}

export function shrinkPanels(): void {
  document.querySelector<HTMLElement>('.enlarged .enlarge')?.click();
}

export function enlargePanel(element: HTMLElement): void {
  shrinkPanels();
  element.querySelector<HTMLElement>('.enlarge')?.click();
}

/** A titled part of the page, which can be made to fill it. */
export function panel(name: string, title: string, tools: Child[], ...body: Child[]): HTMLElement {
  const toggle = (): void => {
    const isEnlarged = element.classList.toggle('enlarged');
    enlarge.textContent = isEnlarged ? 'Shrink' : 'Enlarge';
  };
  const enlarge = h('button', { type: 'button', class: 'enlarge', onclick: toggle }, 'Enlarge');
  const head = h('div', { class: 'head' }, h('h2', {}, title), ...tools, enlarge);
  const element = h('section', { class: `panel ${name}`, 'aria-label': title }, head, ...body);
  return element;
}

/** The scale at which a drawing would just fill its frame. */
function scaleIn(frame: HTMLElement, drawing: SVGSVGElement): number {
  const [{ width, height }, room] = [drawing.viewBox.baseVal, frame.getBoundingClientRect()];
  return Math.min(room.width / width, room.height / height);
}

/** Keeps a drawing as large as its frame allows, within bounds. Below the least scale, the frame scrolls. */
export function fitTo(frame: HTMLElement, drawing: SVGSVGElement, leastScale: number, greatestScale: number): void {
  const { width, height } = drawing.viewBox.baseVal;
  const scale = Math.min(Math.max(scaleIn(frame, drawing), leastScale), greatestScale);
  drawing.style.width = `${Math.floor(width * scale)}px`;
  drawing.style.height = `${Math.floor(height * scale)}px`;
}

/** A frame's width over its height. */
export function aspectOf(frame: HTMLElement): number {
  return Math.max(frame.offsetWidth, 1) / Math.max(frame.offsetHeight, 1);
}
