test("a rename reaches the module's file, which was not open", function(nvim)
  nvim:open("workshop.petri")
  nvim:sees("warnings", "deadlock")
  assert(nvim:get("vim.fn.bufexists('workers.petri')") == 0)
  nvim:go_to("busy")
  nvim:get("vim.lsp.buf.rename('working')")
  nvim:sees("text", "ann%.working %+ bob%.working")
  nvim:command("wall")

  ---@param file string
  ---@return string
  local function on_disk(file)
    return table.concat(vim.fn.readfile(nvim.folder .. "/" .. file), "\n")
  end
  local net, module = on_disk("workshop.petri"), on_disk("workers.petri")
  assert(net:find("ann.working + bob.working", 1, true), net)
  assert(select(2, module:gsub("working", "")) == 3 and not module:find("busy"), module)
  nvim:sees("warnings", "^deadlock[^\n]*$")
end)

test("modules and instances have their semantic tokens", function(nvim)
  nvim:open("workshop.petri")
  nvim:go_to("Worker(")
  nvim:sees("highlights", "@lsp.type.class.petri")
  nvim:go_to("ann")
  nvim:sees("highlights", "@lsp.type.namespace.petri")
end)

test("the words of modules are keywords only where no name can stand", function(nvim)
  --- The syntax group of `word`, which takes the place of the X in `line`.
  ---@param line string
  ---@param word string
  ---@return string
  local function group(line, word)
    nvim:get("vim.fn.setline(1, ...)", (line:gsub("X", word)))
    return nvim:get("vim.fn.synIDattr(vim.fn.synID(1, ..., 1), 'name')", (line:find("X")))
  end
  nvim:open("words.petri")
  for _, case in ipairs({
    { 'X "a.petri"', "use", "petriInclude" },
    { "X M(a: place) {", "module", "petriDeclaration" },
    { "module X {", "M", "petriModule" },
    { "module M { X x = N }", "instance", "petriDeclaration" },
    { "  instance X(i: C) = M()", "x", "petriInstance" },
    { "assert X (i: C) p[i] > 0", "forall", "petriKeyword" },
    { "assert always a > b X c > 0", "implies", "petriKeyword" },
  }) do
    assert(group(case[1], case[2]) == case[3], case[1])
  end
  for _, word in ipairs({ "module", "instance", "use", "implies", "forall", "exists" }) do
    for _, line in ipairs({ "place X = 1", "  X,", "  X when (a > 0)", "  X reset a", "X", "assert never a > X or (b > 0)" }) do
      assert(group(line, word) == "", word .. " in " .. line)
    end
  end
end)

test("a module is indented as it is typed, and as the formatter does", function(nvim)
  nvim:open("typed.petri")
  nvim:keys("imodule M() { # {<CR>place a,<CR>b<CR>place c<CR>}<CR>place d<Esc>")
  nvim:sees("text", "^module M%(%) { # {\n    place a,\n        b\n    place c\n}\nplace d$")

  local lines = {
    "color C = {x, y}",
    "module Outer(p: place) {",
    "    # A comment {",
    "    module Inner() {",
    '        place "}", module',
    '        transition t: "}" ->',
    "            module",
    "            when module < 2",
    "    }",
    "    instance i = Inner()",
    "}",
    "place q",
  }
  nvim:write("flat.petri", vim.tbl_map(vim.trim, lines))
  nvim:open("flat.petri")
  nvim:command("normal! gg=G")
  nvim:sees("text", "^" .. vim.pesc(table.concat(lines, "\n")) .. "$")
end)
