import type { PageSettings } from '../../service/pages/settings.js';

export const settings: PageSettings = JSON.parse(document.body.dataset.settings ?? '');
export const { texts } = settings;

export function byId<T extends HTMLElement = HTMLElement>(id: string): T {
  return document.getElementById(id) as T;
}

/** Shows one view and hides the others. Focus follows, so that a keyboard or screen reader does not lose its place. */
export function showView(name: 'sign-in' | 'account' | 'elsewhere'): void {
  const view = byId(`${name}-view`);
  const first = !document.querySelector('main > section:not([hidden])');
  if (!view.hidden) return;
  for (const section of document.querySelectorAll<HTMLElement>('main > section')) section.hidden = section !== view;
  const heading = view.querySelector('h1');
  document.title = `${heading?.textContent} · ${byId('site-name').textContent}`;
  if (!first) heading?.focus();
}

/** Replaces the page's one notice, which screen readers announce. */
export function notify(kind: 'status' | 'alert', text: string): void {
  byId('status').textContent = kind === 'status' ? text : '';
  byId('alert').textContent = kind === 'alert' ? text : '';
  if (text) byId(kind).scrollIntoView({ block: 'nearest' });
}
