if vim.b.did_indent then
  return
end
vim.b.did_indent = true

-- The formatter indents by four spaces.
vim.bo.expandtab = true
vim.bo.shiftwidth = 4
vim.bo.indentexpr = "v:lua.require'petri.indent'.of_line(v:lnum)"
vim.bo.indentkeys = "0},!^F,o,O"
vim.b.undo_indent = "setlocal expandtab< shiftwidth< indentexpr< indentkeys<"
