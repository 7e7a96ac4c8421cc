import type { CredentialJSON, CredentialsJSON, FinishedJSON, SessionJSON } from '../http/json.js';
import { renewing } from './autofill.js';
import { askKey, type CeremonyOptions } from './ceremonies.js';
import type { CeremonyError } from './error.js';
import { exclusively } from './pending.js';
import { sendJson } from './send.js';

type Settings = Omit<CeremonyOptions, 'mediation'>;

/** The routes of `cerrojo/http` and `cerrojo serve`, one call each. */
export interface Client {
  /** Enrols a key and signs in. With neither `name` nor `invitation`, it adds a key for whoever is signed in. */
  register(options?: { name?: string; displayName?: string; invitation?: string } & Settings): Promise<FinishedJSON>;
  /**
   * Signs in, by name or with any resident key. With `mediation: 'conditional'` it shows no prompt, and waits for the
   * person to pick a key in an `<input autocomplete="username webauthn">`, renewing the challenge meanwhile.
   */
  signIn(options?: { name?: string } & CeremonyOptions): Promise<FinishedJSON>;
  /** Who is signed in, if anyone. */
  getUser(): Promise<SessionJSON['user'] | undefined>;
  /** Ends this browser's session. */
  signOut(): Promise<void>;
  /** The keys of whoever is signed in. It also tells the browser to stop offering any others of theirs. */
  listCredentials(): Promise<CredentialJSON[]>;
  /** Sets a key's label. */
  renameCredential(id: string, label: string): Promise<void>;
  /** Removes a key, unless it is the last. It needs a sign-in from the last five minutes. */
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
  const send: typeof sendJson = (method, path, ...rest) => sendJson(method, basePath + path, ...rest);

  // Once the key has answered there is no cancelling: the server may already have acted.
  const ceremony = (
    method: 'create' | 'get',
    path: string,
    body: object,
    settings: CeremonyOptions,
  ): Promise<FinishedJSON> =>
    exclusively(settings.signal, (outer) => {
      const ask = async (signal: AbortSignal): Promise<object> =>
        askKey(method, await send('POST', `${path}/options`, body, signal), { ...settings, signal });
      return settings.mediation ? renewing(outer, ask) : ask(outer);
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
    async listCredentials() {
      const { credentials, accepted } = await send<CredentialsJSON>('GET', '/credentials');
      for (const keys of accepted) void signalBrowser('signalAllAcceptedCredentials', keys);
      return credentials;
    },
    renameCredential: (id, label) => send('PATCH', `/credentials/${id}`, { label }),
    async removeCredential(id) {
      void signalBrowser('signalUnknownCredential', await send('DELETE', `/credentials/${id}`));
    },
  };
}

/** The Signal API, where there is one, makes the browser stop offering removed keys. */
async function signalBrowser(method: string, options: object): Promise<void> {
  try {
    await (PublicKeyCredential as unknown as Record<string, (options: object) => Promise<void>>)[method]?.(options);
  } catch {
    // It is only a hint.
  }
}
