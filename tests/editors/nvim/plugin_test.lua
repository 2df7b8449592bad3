local no_server = { path = vim.fn.tempname() }

test("files get their type", function(nvim)
  nvim:write("pipe.xml", vim.fn.readfile(nvim.folder .. "/printer.pnml"))
  nvim:write("pom.xml", { "<project/>" })
  local types = {
    ["a.petri"] = "petri",
    ["a.NET"] = "tina",
    ["a.tapn"] = "pnml",
    ["a.lola"] = "lola",
    ["a.apt"] = "apt",
    ["pipe.xml"] = "pnml",
    ["pom.xml"] = "xml",
  }
  for file, filetype in pairs(types) do
    nvim:command("edit " .. file)
    assert(nvim:get("vim.bo.filetype") == filetype, file)
  end
end, no_server)

test("each format is highlighted without a server", function(nvim)
  local cases = {
    {
      "petri",
      'transition eat: "a # b" -> () when x # why',
      { eat = "Transition", ["b\""] = "Quoted", when = "Keyword", why = "Comment" },
    },
    {
      "tina",
      "tr go [1,w[ p*3 {a # b} -> net",
      { go = "Transition", ["w\\["] = "Number", ["3"] = "Number", b = "Braced" },
    },
    {
      "lola",
      "TRANSITION t.1 CONSUME p#1: 3; { why }",
      { ["1"] = "Transition", CONSUME = "Keyword", ["3"] = "Number", why = "Comment" },
    },
    {
      "apt",
      '.flows go: {2*p} -> {} [a="//"] // why',
      { flows = "Section", go = "Transition", ["//"] = "String", why = "Comment" },
    },
  }
  for _, case in ipairs(cases) do
    nvim:command("enew! | setfiletype " .. case[1])
    nvim:get("vim.fn.setline(1, ...)", case[2])
    for piece, group in pairs(case[3]) do
      nvim:go_to("\\C" .. piece)
      nvim:sees("highlights", case[1] .. group)
    end
  end
  nvim:command("edit! printer.pnml")
  nvim:go_to("transition")
  nvim:sees("highlights", "xmlTagName")
end, no_server)

test("a missing server is explained", function(nvim)
  nvim:ask("edit printer.net", "cannot find `petri`.*cargo xtask install")
  nvim:ask("Petri fire start", "no server is attached")
  nvim:command("checkhealth petri")
  nvim:sees("text", "ERROR Cannot find `petri`")
end, no_server)

test("the health check finds the server", function(nvim)
  nvim:open("printer.net")
  nvim:command("checkhealth petri")
  nvim:sees("text", "OK petri %d+%.%d+.*OK A server runs")
end)

test("the help covers every subcommand, and its tags are fresh", function(nvim)
  nvim:command("help petri")
  for _, name in ipairs(nvim:get("vim.tbl_keys(require('petri.commands').subcommands)")) do
    nvim:sees("text", "\n:Petri " .. name .. "%s")
  end
  nvim:write("petri.txt", vim.fn.readfile("editors/nvim/doc/petri.txt"))
  vim.cmd.helptags(nvim.folder)
  assert(vim.fn.readblob(nvim.folder .. "/tags") == vim.fn.readblob("editors/nvim/doc/tags"), "run :helptags")
end, no_server)

test("a wrong command gets its usage", function(nvim)
  nvim:ask("Petri goto x", "usage: :Petri goto {step}")
  nvim:ask("Petri back 2", "usage: :Petri back$")
  nvim:ask("Petri jump", "there is no :Petri jump")
end, no_server)

test("the binary and the settings come from vim.lsp.config", function(nvim)
  nvim:open("queue.petri")
  nvim:sees("warnings", "^unbounded%-place")
  assert(nvim:get("#vim.diagnostic.get(0, { severity = vim.diagnostic.severity.ERROR })") == 1)
end, {
  path = no_server.path,
  init = [[vim.lsp.config("petri", {
    cmd = { vim.env.PETRI, "lsp" },
    settings = { petri = { findings = { ["unbounded-place"] = "error" } } },
  })]],
})
