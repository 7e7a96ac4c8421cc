import type { CredentialJSON, CredentialsJSON, FinishedJSON, SessionJSON } from '../http/json.js';
import type {
  PublicKeyCredentialCreationOptionsJSON,
  PublicKeyCredentialRequestOptionsJSON,
} from '../parse/json-forms.js';
import { askKey, type CeremonyOptions } from './ceremonies.js';
import { CeremonyError } from './error.js';
import { exclusively } from './pending.js';

type Settings = Omit<CeremonyOptions, 'mediation'>;

/** The routes of `cerrojo/http` and `cerrojo serve`, one call each. */
export interface Client {
  /** Enrols a key and signs in. With neither `name` nor `invitation`, it adds a key for whoever is signed in. */
  register(options?: { name?: string; displayName?: string; invitation?: string } & Settings): Promise<FinishedJSON>;
  /** Signs in, by name or with any resident key. */
  signIn(options?: { name?: string } & Settings): Promise<FinishedJSON>;
  /** Who is signed in, if anyone. */
  getUser(): Promise<SessionJSON['user'] | undefined>;
  signOut(): Promise<void>;
  /** The keys of whoever is signed in. */
  listCredentials(): Promise<CredentialJSON[]>;
  renameCredential(id: string, label: string): Promise<void>;
  removeCredential(id: string): Promise<void>;
}

/**
 * Makes a client for the routes under `basePath` (default `/webauthn`).
 *
 * @example
 * const client = createClient();
 * button.onclick = () => client.signIn({ name: input.value });
 */
export function createClient({ basePath = '/webauthn' }: { basePath?: string } = {}): Client {
  async function send<T>(method: string, path: string, body?: unknown, signal?: AbortSignal): Promise<T> {
    const headers: Record<string, string> = body ? { 'content-type': 'application/json' } : {};
    const response = await fetch(basePath + path, { method, headers, body: JSON.stringify(body), signal }).catch(
      (error) => {
        throw new CeremonyError('network', 'the server did not answer', error);
      },
    );
    const answer = await response.json().catch(() => undefined);
    if (response.ok && (answer || response.status === 204)) return answer;
    // A proxy's own error page has no code.
    const code = answer?.code ?? (response.status > 501 ? 'unavailable' : 'unexpected');
    throw new CeremonyError(code, answer?.detail ?? `HTTP ${response.status}`);
  }

  const ceremony = (method: 'create' | 'get', path: string, body: object, settings: Settings): Promise<FinishedJSON> =>
    exclusively(settings.signal, async (signal) => {
      type Options = PublicKeyCredentialCreationOptionsJSON | PublicKeyCredentialRequestOptionsJSON;
      const options = await send<Options>('POST', `${path}/options`, body, signal);
      return askKey<object>(method, options, { ...settings, signal });
      // Once the key has answered there is no cancelling: the server may already have acted.
    }).then((response) => send('POST', path, response));

  return {
    register: ({ name, displayName, invitation, ...settings } = {}) =>
      ceremony('create', '/registration', { name, displayName, invitation }, settings),
    signIn: ({ name, ...settings } = {}) => ceremony('get', '/authentication', { name }, settings),
    getUser: () =>
      send<SessionJSON>('GET', '/session').then(
        ({ user }) => user,
        (error: CeremonyError) => (error.code === 'not-signed-in' ? undefined : Promise.reject(error)),
      ),
    signOut: () => send('DELETE', '/session'),
    listCredentials: async () => (await send<CredentialsJSON>('GET', '/credentials')).credentials,
    renameCredential: (id, label) => send('PATCH', `/credentials/${id}`, { label }),
    removeCredential: (id) => send('DELETE', `/credentials/${id}`),
  };
}
