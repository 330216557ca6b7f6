// The types of AVA's shared-worker protocol, "ava-4".

/** A message that was sent. */
export interface PublishedMessage<Received> {
  readonly id: string;
  /** The answers to it. */
  replies(): AsyncIterableIterator<Received>;
}

/** A message as a test file receives it. */
export interface ReceivedMessage<Data = unknown> {
  readonly id: string;
  readonly data: Data;
  reply(data: Data): PublishedMessage<this>;
}

/** How a test file asks for a shared worker. */
export interface Registration<Data = unknown> {
  /** The worker's module, as an absolute path or a URL. */
  readonly filename: string | URL;
  readonly supportedProtocols: readonly string[];
  /** Reaches the worker if this is the first file that asks for it. */
  readonly initialData?: Data;
  /** Runs when this file has ended. */
  readonly teardown?: () => unknown;
}

/** A shared worker as a test file sees it. */
export interface SharedWorkerHandle<Data = unknown> {
  readonly protocol: "ava-4";
  readonly available: Promise<void>;
  readonly currentlyAvailable: boolean;
  publish(data: Data): PublishedMessage<ReceivedMessage<Data>>;
  subscribe(): AsyncIterableIterator<ReceivedMessage<Data>>;
}
