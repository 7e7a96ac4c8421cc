import { createMemoryStore, createRelyingParty, verifyRegistration } from '../../src/index.js';
import { FLAG } from '../../src/parse/authenticator-data.js';
import {
  assembleAuthentication,
  assembleRegistration,
  bytesToSign,
  encodeAuthData,
  encodeCbor,
  encodeClientData,
} from '../../src/testing/assemble.js';
import { createSoftwareKey } from '../../src/testing/index.js';
import { algorithmById, generateKeyPair, signWith, toCose } from '../../src/testing/key-pair.js';

export const RP_ID = 'portal.example';
export const ORIGIN = 'https://portal.example';
export const CHALLENGE = 'aW52ZW50ZWQtY2hhbGxlbmdl';
export const AAGUID = '00112233-4455-6677-8899-aabbccddeeff';
export const START = Date.UTC(2030, 0, 1);
export const ANA = { id: 'user-ana', name: 'ana' };
export const BEA = { id: 'user-bea', name: 'bea' };
export const { userPresent: UP, userVerified: UV, backupEligible: BE, backedUp: BS } = FLAG;

export const CREATION = {
  rp: { id: RP_ID, name: 'Portal' },
  user: { id: 'aGFuZGxl', name: 'ana', displayName: 'Ana' },
  challenge: CHALLENGE,
  pubKeyCredParams: [{ type: 'public-key', alg: -7 }],
};

export const expecting = (changes = {}) => ({ rpId: RP_ID, origins: [ORIGIN], challenge: CHALLENGE, ...changes });
export const newKey = (options = {}) => createSoftwareKey({ origin: ORIGIN, ...options });

function messageOfMistake(error) {
  if (error instanceof TypeError) return error.message;
  throw error;
}

/** The message of the `TypeError` that `work` throws, or "accepted". Any other error fails the test. */
export function mistake(work) {
  try {
    work();
    return 'accepted';
  } catch (error) {
    return messageOfMistake(error);
  }
}

/** The same, for a promise. */
export const lateMistake = (promise) => promise.then(() => 'accepted', messageOfMistake);

/**
 * One credential that signs whatever it is told to, for cases finer than the software key's faults.
 * `clientData` changes members of the client data, and `json` members of the finished response.
 */
export function bareKey({ algorithm = -7, id = Buffer.from('invented-id') } = {}) {
  const scheme = algorithmById(algorithm);
  const pair = generateKeyPair(scheme.key);
  const cose = toCose(pair, algorithm);
  const sign = (type, { clientData, clientDataJSON, ...parts }) => {
    const authData = encodeAuthData({ rpId: RP_ID, ...parts });
    clientDataJSON ??= encodeClientData({ type, challenge: CHALLENGE, origin: ORIGIN, ...clientData });
    return { id, authData, clientDataJSON, signature: signWith(pair, scheme, bytesToSign(authData, clientDataJSON)) };
  };
  return {
    cose,
    record: { id: id.toString('base64url'), publicKey: encodeCbor(cose).toString('base64url'), signCount: 0 },
    register({ format = 'packed', json = {}, ...parts } = {}) {
      const signed = sign('webauthn.create', { credential: { aaguid: AAGUID, id, publicKey: cose }, ...parts });
      const statement = format === 'none' ? {} : { alg: algorithm, sig: signed.signature };
      return { ...assembleRegistration({ ...signed, format, statement }), ...json };
    },
    authenticate({ userHandle = undefined, json = {}, ...parts } = {}) {
      return { ...assembleAuthentication({ ...sign('webauthn.get', parts), userHandle }), ...json };
    },
  };
}

/** Verifies a bare key's registration. */
export const registerBare = (parts = {}, changes = {}) =>
  verifyRegistration(bareKey().register(parts), expecting(changes));

export const partyOptions = (changes = {}) => ({
  id: RP_ID,
  name: 'Portal',
  origins: [ORIGIN],
  store: createMemoryStore(),
  ...changes,
});

/** A relying party over a memory store, with a clock that the test moves and a list of its events. */
export function createParty(changes = {}) {
  const clock = { now: START };
  const events = [];
  const options = partyOptions({ now: () => new Date(clock.now), onEvent: (e) => void events.push(e), ...changes });
  const rp = createRelyingParty(options);
  return {
    rp,
    store: options.store,
    clock,
    events,
    async enrol(user = ANA, key = newKey(), overrides = {}) {
      const result = await rp.finishRegistration(key.register(await rp.startRegistration({ user }), overrides));
      return { ...result, key, id: result.credential.id };
    },
    async signIn(key, start = { userId: ANA.id }, overrides = {}, finish = undefined) {
      return rp.finishAuthentication(key.authenticate(await rp.startAuthentication(start), overrides), finish);
    },
  };
}
