// What the classic scripts and Dash put on the window, as far as the modules use it.
interface Window {
  dash_clientside: { set_props(id: string, props: object): void };
  nsrkc: {
    recordSteps(actions: object[], reply: object): void;
    released(): Promise<void> | null;
    showValues(values: object, errors: object, waiting: (string | undefined)[]): void;
    stepLink(type: "undo" | "redo"): string | undefined;
    updateAddress(link: string, action: object): void;
  };
}
