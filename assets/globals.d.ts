// What the classic scripts and the libraries put on the window, as far as the modules use it.

interface Window {
  nsrkc: {
    lastFiles: object[];
    route(path: string): string;
    send(action: { type: string; [argument: string]: unknown }): void;
  };
}
