export type { CredentialJSON } from '../http/json.js';
export { type CeremonyOptions, createCredential, getCredential } from './ceremonies.js';
export { type Client, createClient } from './client.js';
export { CeremonyError, type CeremonyErrorCode } from './error.js';
export { cancelCeremony, isAutofillSupported, isSupported } from './pending.js';
