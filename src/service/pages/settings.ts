import type { Language } from './language.js';
import type { Texts } from './texts.js';

/** What the server tells the page's script. */
export interface PageSettings {
  language: Language;
  texts: Texts;
  /** Where ceremonies work, the main one first. */
  origins: readonly string[];
  /** Keys remember their account, so a name is optional. */
  resident: boolean;
}
