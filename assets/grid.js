// The data grid's edits and pastes. AG Grid's own clipboard is not in its free edition.
(function () {
  const api = () => (document.getElementById("grid") ? window.dash_ag_grid.getApi("grid") : null);

  function focusedCell() {
    const cell = api()?.getFocusedCell();
    const data = cell && api().getDisplayedRowAtIndex(cell.rowIndex)?.data;
    return data ? { table: data._table, row: cell.rowIndex, column: cell.column.getColId() } : {};
  }

  // Called by the grid itself. Through a Dash callback, an edit is lost if a reply redraws the grid at that moment.
  function cellEdited({ data, rowIndex, column, value }) {
    const [table, name] = [data._table, column.getColId()];
    if (name === "_used") window.nsrkc.send({ type: "toggle_row", table, key: data._key });
    else window.nsrkc.send({ type: "edit_cell", table, row: rowIndex, column: name, text: String(value ?? "") });
  }

  const inGrid = () => Boolean(document.activeElement?.closest("#grid"));

  document.addEventListener("paste", (event) => {
    const text = event.clipboardData.getData("text/plain");
    const typing = document.activeElement?.matches("input[type=text]");
    if (!inGrid() || (typing && !/[\t\n]/.test(text))) return;
    event.preventDefault();
    const cell = focusedCell();
    api().stopEditing(true);
    if (cell.table) window.nsrkc.send({ type: "paste", ...cell, text });
  });

  document.addEventListener("nsrkc:reply", ({ detail: actions }) => {
    if (!actions.some((action) => action.type === "add_row")) return;
    setTimeout(() => {
      const last = api()?.getDisplayedRowCount() - 1;
      if (!(last >= 0)) return;
      api().ensureIndexVisible(last);
      api().setFocusedCell(last, api().getAllDisplayedColumns().find((column) => column.getColId()[0] !== "_"));
    }, 150);
  });

  window.nsrkc = Object.assign(window.nsrkc || {}, { focusedCell });
  window.dashAgGridFunctions = Object.assign(window.dashAgGridFunctions || {}, { cellEdited });
})();
