// What the manual's samples take from the reader's own app.
declare const rp: import('cerrojo').RelyingParty;
declare const store: import('cerrojo').Store;
declare const hooks: Omit<import('cerrojo/http').HandlerOptions, 'relyingParty'>;
declare const body: unknown;
declare const challenge: string;
declare const sessionId: string;
declare const button: HTMLButtonElement;
declare const input: HTMLInputElement;
declare const alertBox: HTMLElement;
declare const storedPasskeys: (import('@simplewebauthn/server').WebAuthnCredential & {
  userId: number;
  webauthnUserID: string;
  deviceType: import('@simplewebauthn/server').CredentialDeviceType;
  backedUp: boolean;
})[];
declare function findUserId(name: string): Promise<string | undefined>;
declare function isDisabled(userId: string): Promise<boolean>;
declare function openMyStore(): Promise<import('cerrojo').Store>;
