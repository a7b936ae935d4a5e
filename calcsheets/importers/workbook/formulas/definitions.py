"""The functions of Excel that are written in terms of its others. Their arguments are a, b, c and so on."""

from calcsheets.importers.workbook.formulas.syntax import Call, Constant, Node, Unsupported, parse
from calcsheets.importers.workbook.formulas.translator import Function, Translator
from calcsheets.importers.workbook.formulas.values import Value

_DEFINITIONS = {
    "RADIANS(a)": "a*PI()/180",
    "DEGREES(a)": "a*180/PI()",
    "SQRTPI(a)": "SQRT(PI()*a)",
    "ACOT(a)": "PI()/2-ATAN(a)",
    "QUOTIENT(a,b)": "TRUNC(a/b)",
    "ODD(a)": "IF(--a>=0,EVEN(a+1)-1,EVEN(a-1)+1)",
    "ISEVEN(a)": "MOD(TRUNC(a),2)=0",
    "ISODD(a)": "MOD(TRUNC(a),2)=1",
    "COMBIN(a,b)": "FACT(a)/FACT(b)/FACT(INT(a)-INT(b))",
    "PERMUT(a,b)": "FACT(a)/FACT(INT(a)-INT(b))",
    "ISNONTEXT(a)": "NOT(ISTEXT(a))",
    "ISERR(a)": "IF(ISERROR(a),NOT(ISNA(a)),FALSE)",
    "FORECAST.LINEAR(a,b,c)": "FORECAST(a,b,c)",
    "TREND(a,b,c)": "FORECAST(c,a,b)",
    "RSQ(a,b)": "SLOPE(a,b)*SLOPE(b,a)",
    "CORREL(a,b)": "SIGN(SLOPE(a,b))*SQRT(RSQ(a,b))",
    "PEARSON(a,b)": "CORREL(a,b)",
    "QUARTILE(a,b)": "PERCENTILE(a,INT(b)/4)",
    "QUARTILE.INC(a,b)": "QUARTILE(a,b)",
}


def _worked(t: Translator, body: str, *arguments: Node) -> Value:
    return t.value(parse(body, t.cells[0], t.calculation.book, dict(zip("abcde", arguments, strict=False))))


def _defined(head: str, body: str) -> Function:
    def function(t: Translator, *arguments: Node) -> Value:
        if len(arguments) != head.count(",") + 1:
            raise Unsupported("function", head.partition("(")[0])
        return _worked(t, body, *arguments)

    return function


def _neighbours(node: Node) -> tuple[Node, ...]:
    """Return the two cells of INDEX(r, i):INDEX(r, i+1)."""
    match node:
        case Call(":", (Call("INDEX", (table, i)), Call("INDEX", (same, j))) as ends) if table == same:
            if j == Call("+", (i, Constant(1.0))) or i == Call("-", (j, Constant(1.0))):
                return ends
    return ()


def _forecast(t: Translator, x: Node, ys: Node, xs: Node) -> Value:
    """Between two rows of a table it is an interpolation, which goes on holding when other rows are picked."""
    if len(ends := (*_neighbours(ys), *_neighbours(xs))) == 4:
        return _worked(t, "b+(a-d)*(c-b)/(e-d)", x, *ends)
    return _worked(t, "INTERCEPT(b,c)+SLOPE(b,c)*a", x, ys, xs)


FUNCTIONS = {head.partition("(")[0]: _defined(head, body) for head, body in _DEFINITIONS.items()}
FUNCTIONS["FORECAST"] = _forecast
