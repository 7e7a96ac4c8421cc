// As much of the `pg` package as cerrojo uses, so that its types need none of `pg`'s.

/** A connection lent by a {@link PostgresPool}. */
export interface PostgresClient {
  query(query: { text: string; values: unknown[]; types: object }): Promise<{ rows: unknown[] }>;
  release(destroy: boolean): void;
  on(event: 'error', listener: (error: Error) => void): unknown;
  off(event: 'error', listener: (error: Error) => void): unknown;
}

/** A `pg.Pool`. */
export interface PostgresPool {
  connect(): Promise<PostgresClient>;
  readonly totalCount: number;
}
