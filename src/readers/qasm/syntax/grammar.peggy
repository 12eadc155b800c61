// OpenQASM 2 and 3. The nodes are those of tree.ts, and `options.state` is a ParserState.
// Every token takes the space after it. No two alternatives share a prefix that can nest, so parsing is linear.

{
  const { state } = options;
  const node = (kind, fields) => ({ kind, at: state.locate(offset()), ...fields });
}

File = _ Version? statements:Statement* { return statements; }

Version
  = "OPENQASM" End number:VersionNumber ";" _
  / &("include" End ["'] "qelib1.inc") { state.assumeVersion(2); }

VersionNumber = number:$([0-9]+ ("." [0-9]+)?) _ { state.declareVersion(number, offset()); }

// Statements

Statement = Enter @AnyStatement Leave / Retreat

// These count the levels of nesting. Retreat leaves a level that did not match, and always fails.
Enter = &{ return state.enter(peg$currPos); }
Leave = &{ return state.leave(); }
Retreat = !Leave .

AnyStatement
  = GateCall
  / "measure" End source:Operand target:("->" _ @Operand)? ";" _ {
      const value = node("measure", { source });
      return target ? node("assign", { target, value }) : node("evaluate", { value });
    }
  / "reset" End operands:Operands ";" _ { return node("reset", { operands }); }
  / "barrier" End operands:Operands? ";" _ { return node("barrier", { operands: operands ?? [] }); }
  / "if" End test:Parenthesized onTrue:Statement otherwise:(Three "else" End @Statement)? {
      return node("if", { test, onTrue, otherwise });
    }
  / "qreg" End name:Name size:Size? ";" _ { return node("qubits", { name, size }); }
  / "creg" End name:Name size:Size? ";" _ { return node("declare", { name, type: node("scalar", { name: "bit", size }) }); }
  / "gate" End head:GateHead body:Braces { return node("gate", { ...head, body }); }
  / "opaque" End head:GateHead ";" _ { return node("gate", head); }
  / "include" End path:String ";" _ { return node("include", { path }); }
  / ";" _ { return node("block", { body: [] }); }
  / Three @StatementOfThree

StatementOfThree
  = Refused
  / ("box" End)? body:Braces { return node("block", { body }); }
  / "qubit" End size:Size? name:Name ";" _ { return node("qubits", { name, size }); }
  / role:(@$("const" / "input" / "output") End)? type:Type name:Name value:("=" _ @Initializer)? ";" _ {
      return node("declare", { role, type, name, value });
    }
  / "let" End name:Name "=" _ value:Expression ";" _ { return node("alias", { name, value }); }
  / "for" End type:ScalarType? name:Name "in" End values:(Set / "[" _ @Range "]" _ / Expression) body:Statement {
      return node("for", { type, name, values, body });
    }
  / "while" End test:Parenthesized body:Statement { return node("while", { test, body }); }
  / "switch" End subject:Parenthesized "{" _ cases:Case* otherwise:("default" End @Block)? "}" _ {
      return node("switch", { subject, cases, otherwise });
    }
  / word:$("break" / "continue" / "end") End ";" _ { return node("jump", { word }); }
  / "return" End value:Expression? ";" _ { return node("jump", { word: "return", value }); }
  / "def" End name:Name "(" _ parameters:Parameter|.., Comma| Comma? ")" _ result:("->" _ @ScalarType)? body:Braces {
      return node("def", { name, parameters, result, body });
    }
  / "#"? "pragma" !NamePart [^\r\n]* _ { return node("pragma"); }
  / "@" NameStart [^\r\n]* _ @Statement
  / target:Operand operator:AssignmentOperator value:Expression ";" _ { return node("assign", { target, operator, value }); }
  / value:Expression ";" _ { return node("evaluate", { value }); }

Refused
  = word:$("defcalgrammar" / "defcal" / "cal") !NamePart { state.refuse(`pulse-level control (${word})`, offset()); }
  / "extern" !NamePart { state.refuse("extern", offset()); }
  / word:$("delay" !NamePart / "box" &(_ "[")) { state.refuse(`timing (${word})`, offset()); }

Braces = "{" _ @Statement* "}" _
Block = body:Braces { return node("block", { body }); }
Case = "case" End values:Expressions body:Block { return { values, body }; }

GateHead = name:Name angles:("(" _ @Names? ")" _)? qubits:Names { return { name, angles: angles ?? [], qubits }; }

GateCall
  = modifiers:Modifier* name:Name angles:Arguments? operands:Operands? ";" _
    &{ return operands !== null || modifiers.length > 0 || name.name === "gphase" || state.version === 2; } {
      return { kind: "apply", at: (modifiers[0] ?? name).at, modifiers, name, angles: angles ?? [], operands: operands ?? [] };
    }

Modifier
  = Three word:$("ctrl" / "negctrl" / "inv" / "pow") End argument:Parenthesized? "@" _ {
      return node("modifier", { word, argument });
    }

Parameter
  = "qubit" End size:Size? name:Name { return { name, type: node("qubit", { size }) }; }
  / "qreg" End name:Name size:Size? { return { name, type: node("qubit", { size }) }; }
  / "creg" End name:Name size:Size? { return { name, type: node("scalar", { name: "bit", size }) }; }
  / access:$("readonly" / "mutable") End type:ArrayType name:Name { return { name, type, access }; }
  / type:ScalarType name:Name { return { name, type }; }

Initializer = Enter @(ArrayLiteral / Expression) Leave / Retreat
ArrayLiteral = "{" _ items:Initializer|.., Comma| Comma? "}" _ { return node("set", { items }); }

// Types

Type = ArrayType / ScalarType

ArrayType
  = "array" End "[" _ element:ScalarType Comma
    shape:("#dim" _ "=" _ rank:Expression { return { rank }; } / sizes:Expressions { return { sizes }; }) "]" _ {
      return node("array", { element, ...shape });
    }

ScalarType
  = name:TypeName size:Size? { return node("scalar", { name, size }); }
  / "complex" End size:("[" _ "float" End @Size? "]" _)? { return node("scalar", { name: "complex", size }); }
  / word:$("durationof" / "duration" / "stretch") !NamePart { state.refuse(`timing (${word})`, offset()); }

TypeName "a type" = @$("bit" / "bool" / "int" / "uint" / "float" / "angle") End
Size = "[" _ @Expression "]" _

// Expressions

Expression = head:Unary tail:(BinaryOperator Unary)* { return tail.length === 0 ? head : state.associate(head, tail); }

Unary = Enter @(Prefixed / Power) Leave / Retreat
Prefixed = operator:PrefixOperator operand:Unary { return node("unary", { operator, operand }); }

Power
  = left:Indexed power:(PowerOperator Unary)? {
      return power ? { kind: "binary", at: power[0].at, operator: "**", left, right: power[1] } : left;
    }

Indexed = subject:Primary indices:Index* { return state.index(subject, indices); }

Primary
  = Number
  / name:Name args:Arguments? { return args ? { kind: "call", at: name.at, name, args } : name; }
  / Parenthesized
  / Three @PrimaryOfThree

PrimaryOfThree
  = HardwareQubit
  / "measure" End source:Operand { return node("measure", { source }); }
  / word:$("true" / "false") End { return node("boolean", { value: word === "true" }); }
  / '"' digits:$([01] [01_]*) '"' _ { return node("bits", { digits: digits.replaceAll("_", "") }); }
  / type:ScalarType operand:Parenthesized { return node("cast", { type, operand }); }

Parenthesized = "(" _ @Expression ")" _
Arguments = "(" _ args:Expressions? ")" _ { return args ?? []; }
Expressions = @Expression|1.., Comma| Comma?

Operands = @Operand|1.., Comma| Comma?
// Nearly every operand of a large file is a name and a literal, which the first form reads without the general rules.
Operand
  = subject:Name "[" index:SmallInteger "]" _ !"[" { return { kind: "index", at: subject.at, subject, selectors: [index] }; }
  / subject:(Name / Three @HardwareQubit) indices:Index* { return state.index(subject, indices); }

SmallInteger "an expression" = digits:$[0-9]|1..9| { return { kind: "integer", at: state.locate(offset()), value: BigInt(digits) }; }

Index = "[" _ @(Set / Selector)|1.., Comma| Comma? "]" _
Set = "{" _ items:Expressions "}" _ { return node("set", { items }); }
Range = selector:Selector &{ return selector.kind === "range"; } { return selector; }

Selector
  = start:Expression? rest:(":" _ @Expression?)|..2| &{ return start !== null || rest.length > 0; } {
      return rest.length === 0 ? start : node("range", { start, step: rest.length > 1 ? rest[0] : null, stop: rest.at(-1) });
    }

// Tokens

BinaryOperator "an operator"
  = operator:$("||" / "&&" / "==" / "!=" / "<=" / ">=" / ("<<" / ">>" / "++" / "-" !">" / [+*/%&|^<>]) !"=") _ {
      return { operator, at: state.locate(offset()) };
    }

PowerOperator "an operator" = ("**" !"=" / !Three "^") _ { return { at: state.locate(offset()) }; }
PrefixOperator "an expression" = @[-+!~] _
AssignmentOperator '"="' = operator:$("**" / "<<" / ">>" / [-+*/%&|^])? "=" !"=" _ { return operator || null; }

Number "an expression"
  = digits:$("0" ([xX] [0-9a-fA-F] [0-9a-fA-F_]* / "o" [0-7] [0-7_]* / [bB] [01] [01_]*)) _ {
      return state.number(digits, false, offset());
    }
  / digits:$((Digits ("." Digits?)? / "." Digits) ([eE] [-+]? Digits)?) unit:(Three [ \t]* @Unit)? _ {
      if (unit !== null && unit !== "im") state.refuse("timing (a duration)", offset());
      return state.number(digits, unit === "im", offset());
    }

Digits = [0-9] [0-9_]*
Unit = @$("im" / "dt" / "ns" / "us" / "µs" / "ms" / "s") !NamePart

Name "a name"
  = name:$([A-Za-z_] [A-Za-z0-9_]* &[\0-\x7f] / NameStart NamePart*) !{ return state.isKeyword(name); } _ { return { kind: "name", at: state.locate(offset()), name }; }

Names = @Name|1.., Comma| Comma?
NameStart = [A-Za-z_] / [\p{L}\p{Nl}]u
NamePart = [A-Za-z0-9_] / ![\0-\x7f] [\p{L}\p{Nl}]u
HardwareQubit "a name" = "$" digits:$[0-9]+ _ { return node("hardware", { index: Number(digits) }); }
String "a file name in quotes" = @('"' @$[^"\r\n]* '"' / "'" @$[^'\r\n]* "'") _

Comma = "," _
Three = &{ return state.version === 3; }
End = !NamePart _

_ "space" = &[!-.0-~] / ([ \t\r\n\f\v\u00a0\ufeff] / "//" [^\r\n]* / "/*" BlockComment)*

BlockComment
  = ([^*]+ / "*" !"/")* "*/"
  / "" { state.fail("this comment is never closed", "end it with */", offset() - 2); }
