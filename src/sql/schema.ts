import type { Generated } from 'kysely';

// Both databases have these tables. Times are milliseconds since 1970, flags are 0 or 1, and binary is base64url.

type Flag = number;

export interface Schema {
  cerrojo_schema: { version: number };
  cerrojo_secrets: { name: string; value: string };
  cerrojo_challenges: {
    challenge: string;
    expires_at: number;
    user_id: string | null;
    user_handle: string | null;
    state: string;
  };
  cerrojo_credentials: {
    id: string;
    rp_id: string;
    user_id: string;
    user_handle: string;
    public_key: string;
    algorithm: number;
    sign_count: number;
    /** A JSON list. */
    transports: string;
    aaguid: string;
    backup_eligible: Flag;
    backed_up: Flag;
    uv_initialized: Flag;
    label: string;
    created_at: number;
    last_used_at: number | null;
    attestation_format: string;
    attestation_type: string;
    attestation_trusted: Flag;
    /** A JSON list. */
    model_ids: string;
  };
  /** Apart from the credentials, so that a sign-in reads and rewrites a small row. */
  cerrojo_evidence: { credential_id: string; attestation_object: string; client_data_json: string };

  // The rest belongs to the service, and stays empty in an app with its own accounts.
  cerrojo_accounts: {
    id: string;
    name: string;
    folded_name: string;
    display_name: string;
    disabled: Flag;
    created_at: number;
  };
  cerrojo_sessions: {
    token_hash: string;
    user_id: string;
    credential_id: string;
    signed_in_at: number;
    expires_at: number;
  };
  cerrojo_invitations: {
    token_hash: string;
    name: string;
    folded_name: string;
    display_name: string;
    /** The account to recover; null where the invitation creates one. */
    user_id: string | null;
    expires_at: number;
  };
  cerrojo_audit: {
    id: Generated<number>;
    at: number;
    type: string;
    user_id: string | null;
    name: string | null;
    folded_name: string | null;
    credential_id: string | null;
    code: string | null;
    detail: string | null;
    /** The client's address, or the operator's login. */
    actor: string | null;
  };
}
