/* A recogniser of JSON, which builds nothing. */
%code {
int yylex(void);
static void yyerror(const char *message) { (void)message; }
}
%token STRING NUMBER CONSTANT FAULT
%%
value: '{' '}' | '{' members '}' | '[' ']' | '[' values ']' | STRING | NUMBER | CONSTANT;
members: member | members ',' member;
member: STRING ':' value;
values: value | values ',' value;
