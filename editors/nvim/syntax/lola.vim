if exists("b:current_syntax")
  finish
endif

syntax iskeyword 33-39,42-43,45-57,60-122,124,126,128-255

syntax keyword lolaKeyword PLACE MARKING CONSUME PRODUCE SAFE WEAK STRONG FAIR FORMULA
syntax keyword lolaKeyword TRANSITION nextgroup=lolaTransition skipwhite skipnl
syntax match lolaTransition /[^,;:(){}[:space:]]\+/ contained
syntax match lolaNumber /:\s*\zs\d\+\>/
syntax region lolaComment start=+/\*+ end=+\*/+ contains=@Spell
syntax region lolaComment start=/{/ end=/}/ contains=@Spell

highlight default link lolaKeyword Keyword
highlight default link lolaTransition Function
highlight default link lolaNumber Number
highlight default link lolaComment Comment

let b:current_syntax = "lola"
