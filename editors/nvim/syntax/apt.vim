if exists("b:current_syntax")
  finish
endif

syntax match aptSection /\.\%(type\|name\|description\|options\|places\|transitions\|flows\)\>/
syntax match aptSection /\.\%(initial_marking\|final_markings\)\>/
syntax match aptTransition /\w\+\ze\s*:/
syntax match aptAttribute /\w\+\ze\s*=/
syntax match aptNumber /\<\d\+\ze\s*\*/
syntax match aptOperator /->\|\*/
syntax region aptString start=/"/ end=/"/
syntax match aptComment +//.*+ contains=@Spell
syntax region aptComment start=+/\*+ end=+\*/+ contains=@Spell

highlight default link aptSection Keyword
highlight default link aptTransition Function
highlight default link aptAttribute Label
highlight default link aptNumber Number
highlight default link aptOperator Operator
highlight default link aptString String
highlight default link aptComment Comment

let b:current_syntax = "apt"
