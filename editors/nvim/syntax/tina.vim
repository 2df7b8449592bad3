if exists("b:current_syntax")
  finish
endif

syntax match tinaDeclaration /^\s*\zs\%(net\|pl\|pr\|nt\|lb\)\>/
syntax match tinaDeclaration /^\s*\zstr\>/ nextgroup=tinaTransition skipwhite
syntax match tinaBraced /{\%([^}\\]\|\\.\)*}/
syntax match tinaTransition /\%(\k\|'\)\+\|{\%([^}\\]\|\\.\)*}/ contained
syntax match tinaLabel /:\s*\%(\%(\k\|'\)\+\|{\%([^}\\]\|\\.\)*}\)/
syntax match tinaNumber /\%([(*]\|[?!]-\=\)\@2<=\s*\d\+[KMGTPE]\=/
syntax match tinaNumber /[][]\s*\d\+\s*,\s*\%(\d\+\|w\)\s*[][]/
syntax match tinaOperator /->\|[?!]-\=\|[*<>]/
syntax match tinaComment /#.*/ contains=@Spell

highlight default link tinaDeclaration Keyword
highlight default link tinaBraced String
highlight default link tinaTransition Function
highlight default link tinaLabel Label
highlight default link tinaNumber Number
highlight default link tinaOperator Operator
highlight default link tinaComment Comment

let b:current_syntax = "tina"
