if exists("b:current_syntax")
  finish
endif

syntax keyword petriDeclaration net const place
syntax keyword petriDeclaration color nextgroup=petriColour skipwhite
syntax keyword petriDeclaration transition nextgroup=petriTransition skipwhite
syntax keyword petriDeclaration assert nextgroup=petriProperty skipwhite
syntax keyword petriKeyword capacity strict where when reset if always never home reachable avoiding and or not
" These two are names anywhere else.
syntax match petriDeclaration /^\s*\zsfinal\>\ze\s*\%(\k\|["(]\)/
syntax match petriKeyword /\<label\ze\s*"/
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
syntax match petriComment /#.*/ contains=@Spell

highlight default link petriDeclaration Keyword
highlight default link petriKeyword Keyword
highlight default link petriBuiltin Special
highlight default link petriProperty Special
highlight default link petriNumber Number
highlight default link petriOperator Operator
highlight default link petriQuoted String
highlight default link petriColour Type
highlight default link petriTransition Function
highlight default link petriComment Comment

let b:current_syntax = "petri"
