if exists("b:current_syntax")
  finish
endif

syntax keyword petriDeclaration net const place
syntax keyword petriDeclaration color nextgroup=petriColour skipwhite
syntax keyword petriDeclaration transition nextgroup=petriTransition skipwhite
syntax keyword petriDeclaration assert nextgroup=petriProperty skipwhite
syntax keyword petriKeyword capacity strict where when reset if always never home reachable avoiding and or not
" These words are names anywhere else.
syntax match petriDeclaration /^\s*\zsfinal\>\ze\s*\%(\k\|["(]\)/
syntax match petriKeyword /\<label\ze\s*"/
let s:name = '\%(\k\+\|"\%([^"\\]\|\\.\)*"\)'
let s:no_clause = '\%(\%(and\|or\|implies\|when\|where\|if\|avoiding\|capacity\|reset\|label\)\>\)\@!'
let s:start = '\%(^\s*\|[{}]\s*\)\@80<='
execute 'syntax match petriDeclaration /\<' . s:start . 'module\ze\s\+' . s:no_clause . s:name . '\s*\%([({#]\|$\)/'
      \ 'nextgroup=petriModule skipwhite'
execute 'syntax match petriDeclaration /\<' . s:start . 'instance\ze\s\+' . s:no_clause . s:name . '\s*\%([(=#]\|$\)/'
      \ 'nextgroup=petriInstance skipwhite'
syntax match petriInclude /^\s*\zsuse\ze\s*"/
syntax match petriKeyword /\<\%(forall\|exists\)\ze\s*(/
execute 'syntax match petriKeyword /\<implies\>\ze\s*' . s:no_clause . '\%(\k\|["(]\)/'
syntax match petriKeyword /\%([0-9)\]]\s\)\@2<=implies\>/
syntax keyword petriBuiltin all deadlock
syntax match petriBuiltin /\<enabled\ze\s*(/
syntax keyword petriProperty contained bounded safe deadlock_free quasi_live live reversible sound ordinary homogeneous
syntax keyword petriProperty contained loop_free state_machine marked_graph free_choice extended_free_choice
syntax keyword petriProperty contained asymmetric_choice connected strongly_connected workflow
syntax match petriNumber /\<\d\+\>/
syntax match petriOperator /->\|\.\.\|[=!<>]=\|[-+*<>=]/
syntax match petriQuoted /"\%([^"\\]\|\\.\)*"/
syntax match petriColour /\k\+/ contained
syntax match petriTransition /\k\+\|"\%([^"\\]\|\\.\)*"/ contained
execute 'syntax match petriModule /' . s:name . '/ contained'
execute 'syntax match petriInstance /' . s:name . '/ contained'
syntax match petriComment /#.*/ contains=@Spell

highlight default link petriDeclaration Keyword
highlight default link petriInclude Include
highlight default link petriKeyword Keyword
highlight default link petriBuiltin Special
highlight default link petriProperty Special
highlight default link petriNumber Number
highlight default link petriOperator Operator
highlight default link petriQuoted String
highlight default link petriColour Type
highlight default link petriTransition Function
highlight default link petriModule Type
highlight default link petriInstance Structure
highlight default link petriComment Comment

let b:current_syntax = "petri"
