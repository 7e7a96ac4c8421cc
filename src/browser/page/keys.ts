import type { CredentialJSON } from '../index.js';
import { byId, settings, texts } from './dom.js';

const dates = new Intl.DateTimeFormat(settings.language, { dateStyle: 'medium', timeStyle: 'short' });

export function renderKeys(keys: readonly CredentialJSON[]): void {
  byId('keys').replaceChildren(...keys.map(renderKey));
}

function renderKey(key: CredentialJSON, index: number): Node {
  const item = byId<HTMLTemplateElement>('key').content.cloneNode(true) as DocumentFragment;
  const fill = (field: string, text: string): HTMLElement => {
    const element = item.querySelector(`[data-field="${field}"]`) as HTMLElement;
    element.textContent = text;
    return element;
  };
  const { format, type, trusted } = key.attestation;
  fill('label', key.label || `${texts.unnamedKey} ${index + 1}`);
  fill('trust', trusted ? texts.trusted : texts.untrusted).classList.toggle('trusted', trusted);
  fill('model', key.model?.description ?? `AAGUID ${key.aaguid}`);
  fill('attestation', format === type ? format : `${format} (${type})`);
  fill('added', dates.format(new Date(key.createdAt)));
  fill('used', key.lastUsedAt ? dates.format(new Date(key.lastUsedAt)) : texts.never);
  return item;
}
