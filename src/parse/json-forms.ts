// The specification's JSON forms. This file imports nothing, so that servers need no DOM types and pages no Node.js types.

/** A credential named in options. */
export interface PublicKeyCredentialDescriptorJSON {
  type: 'public-key';
  id: string;
  transports?: string[];
}

/** One or two PRF inputs or outputs, in base64url. */
export interface PrfValues {
  first: string;
  second?: string;
}

/** The extensions that a ceremony can ask for, under the specification's names. Binary values are base64url. */
export interface ExtensionInputs {
  /** Registration: report whether the credential is discoverable. */
  credProps?: boolean;
  /** Registration: the credProtect level to ask of the key. */
  credentialProtectionPolicy?:
    | 'userVerificationOptional'
    | 'userVerificationOptionalWithCredentialIDList'
    | 'userVerificationRequired';
  /** Registration: refuse a key that does not sign for that level. */
  enforceCredentialProtectionPolicy?: boolean;
  /** Registration: report the shortest PIN that the key accepts. */
  minPinLength?: boolean;
  /** Derive secrets from the credential. `evalByCredential` is for sign-in. */
  prf?: { eval?: PrfValues; evalByCredential?: Record<string, PrfValues> };
  /** `support` is for registration; `read` or `write` is for sign-in. */
  largeBlob?: { support?: 'required' | 'preferred'; read?: boolean; write?: string };
  /** Sign-in: also accept keys enrolled through the U2F API under this AppID. */
  appid?: string;
  /** Registration: also exclude keys enrolled under this AppID. */
  appidExclude?: string;
}

/** What the browser reports of extensions. None of it is signed. */
export interface ClientExtensionOutputs {
  credProps?: { rk?: boolean };
  prf?: { enabled?: boolean; results?: PrfValues };
  largeBlob?: { supported?: boolean; blob?: string; written?: boolean };
  appid?: boolean;
}

/** The options for `navigator.credentials.create()`. */
export interface PublicKeyCredentialCreationOptionsJSON {
  rp: { id?: string; name: string };
  user: { id: string; name: string; displayName: string };
  challenge: string;
  pubKeyCredParams: { type: 'public-key'; alg: number }[];
  timeout?: number;
  excludeCredentials?: PublicKeyCredentialDescriptorJSON[];
  authenticatorSelection?: {
    authenticatorAttachment?: 'platform' | 'cross-platform';
    residentKey?: 'discouraged' | 'preferred' | 'required';
    requireResidentKey?: boolean;
    userVerification?: 'discouraged' | 'preferred' | 'required';
  };
  hints?: ('security-key' | 'client-device' | 'hybrid')[];
  attestation?: 'none' | 'indirect' | 'direct' | 'enterprise';
  attestationFormats?: string[];
  extensions?: ExtensionInputs;
}

/** The options for `navigator.credentials.get()`. */
export interface PublicKeyCredentialRequestOptionsJSON {
  challenge: string;
  timeout?: number;
  rpId?: string;
  allowCredentials?: PublicKeyCredentialDescriptorJSON[];
  userVerification?: 'discouraged' | 'preferred' | 'required';
  hints?: ('security-key' | 'client-device' | 'hybrid')[];
  extensions?: ExtensionInputs;
}

/** The browser's answer to a registration. */
export interface RegistrationResponseJSON {
  id: string;
  rawId: string;
  type: 'public-key';
  authenticatorAttachment?: 'platform' | 'cross-platform';
  clientExtensionResults: ClientExtensionOutputs;
  response: {
    clientDataJSON: string;
    attestationObject: string;
    transports?: string[];
    authenticatorData?: string;
    publicKey?: string;
    publicKeyAlgorithm?: number;
  };
}

/** The browser's answer to a sign-in. */
export interface AuthenticationResponseJSON {
  id: string;
  rawId: string;
  type: 'public-key';
  authenticatorAttachment?: 'platform' | 'cross-platform';
  clientExtensionResults: ClientExtensionOutputs;
  response: { clientDataJSON: string; authenticatorData: string; signature: string; userHandle?: string };
}
