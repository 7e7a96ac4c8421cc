import type {
  AuthenticationResponseJSON,
  PublicKeyCredentialCreationOptionsJSON,
  PublicKeyCredentialRequestOptionsJSON,
  RegistrationResponseJSON,
} from '../parse/json-forms.js';
import { authenticate } from './authenticate.js';
import type { Overrides } from './ceremony.js';
import { createDevice, type Device, type SoftwareKeyOptions } from './device.js';
import type { AuthenticationFault, RegistrationFault } from './faults.js';
import { register } from './register.js';

/**
 * A security key and the browser in front of it.
 *
 * @example
 * const response = key.authenticate(await rp.startAuthentication({ userId }), { fault: 'bad-signature' });
 */
export interface SoftwareKey {
  /** The root certificate of its attestation CA, in PEM. */
  readonly root: string;
  readonly aaguid: string;
  /** Answers as `navigator.credentials.create()` does, or throws its `InvalidStateError` or `NotSupportedError`. */
  register(
    options: PublicKeyCredentialCreationOptionsJSON,
    overrides?: Overrides<RegistrationFault>,
  ): RegistrationResponseJSON;
  /** Answers as `navigator.credentials.get()` does, with its newest fitting credential, or throws `NotAllowedError`. */
  authenticate(
    options: PublicKeyCredentialRequestOptionsJSON,
    overrides?: Overrides<AuthenticationFault>,
  ): AuthenticationResponseJSON;
  /** An independent copy, with the same credentials and counters. */
  clone(): SoftwareKey;
}

/**
 * Creates a key for tests. It makes real signatures, and breaks any one rule when told to.
 *
 * @example
 * const key = createSoftwareKey({ origin: 'https://example.org' });
 * await rp.finishRegistration(key.register(await rp.startRegistration({ user })));
 * await rp.finishAuthentication(key.authenticate(await rp.startAuthentication({ userId: user.id })));
 */
export function createSoftwareKey(options: SoftwareKeyOptions = {}): SoftwareKey {
  return toKey(createDevice(options));
}

function toKey(device: Device): SoftwareKey {
  return {
    get root(): string {
      return device.ca().root;
    },
    aaguid: device.aaguid,
    register: (options, overrides = {}) => register(device, options, overrides),
    authenticate: (options, overrides = {}) => authenticate(device, options, overrides),
    clone: () => toKey({ ...device, credentials: device.credentials.map((credential) => ({ ...credential })) }),
  };
}
