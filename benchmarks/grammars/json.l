%option noyywrap never-interactive
%{
#include "parser.h"
%}
%%
[ \t\n\r]+
[][{}:,]                                                     return yytext[0];
\"([^"\\\x00-\x1f]|\\(["\\/bfnrt]|u[0-9a-fA-F]{4}))*\"       return STRING;
-?(0|[1-9][0-9]*)(\.[0-9]+)?([eE][+-]?[0-9]+)?               return NUMBER;
true|false|null                                              return CONSTANT;
.                                                            return FAULT;
%%
int bison_accepts(const char *text, size_t length) {
    YY_BUFFER_STATE buffer = yy_scan_bytes(text, (int)length);
    int failed = yyparse();
    yy_delete_buffer(buffer);
    return !failed;
}
