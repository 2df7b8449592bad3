--- Runs the Neovim tests, or those whose name holds the argument. Start it with `cargo xtask test neovim`.
local Editor = dofile("tests/editors/nvim/editor.lua")
local ran, failed = 0, 0

function _G.test(name, body, options)
  if arg[1] and not name:find(arg[1], 1, true) then
    return
  end
  local editor = Editor.start(options or {})
  local passed, failure = xpcall(function()
    body(editor)
    assert(editor:get("vim.v.errmsg") == "", editor:get("vim.v.errmsg"))
  end, debug.traceback)
  io.write(passed and "ok      " or "FAILED  ", name, "\n")
  if not passed then
    io.write(failure, "\nmessages:\n", editor:view("messages"), "\n")
    failed = failed + 1
  end
  ran = ran + 1
  editor:stop()
end

for _, file in ipairs(vim.fn.glob("tests/editors/nvim/*_test.lua", true, true)) do
  dofile(file)
end
io.write(("%d of %d passed\n"):format(ran - failed, ran))
os.exit(ran > 0 and failed == 0 and 0 or 1)
