//! Reads a question, and says what is wrong with one that is not well formed.

use super::lexer::{Token, tokens};
use super::names::listed;
use super::syntax::{Call, Mention, Name, Part, Path, Question};
use super::{Expression, Function, Interval, Operation, TimeUnit, Top, Window, mistake};
use crate::{Diagnostic, Span, Value};

const KEYWORDS: [&str; 9] = ["for", "where", "assuming", "by", "and", "or", "not", "in", "is"];
const EXAMPLE: &str = "count(orders, next 30 days) > 0 for customers";
const TOP: &str = "top(10, orders.product_id, next 30 days) for customers";
const DEEPEST: usize = 32;
const LONGEST_LIST: usize = 1000;

const COMPARISONS: [(&str, Operation); 8] = [
    ("=", Operation::Equal),
    ("==", Operation::Equal),
    ("!=", Operation::Unequal),
    ("<>", Operation::Unequal),
    ("<", Operation::Less),
    ("<=", Operation::AtMost),
    (">", Operation::Greater),
    (">=", Operation::AtLeast),
];

/// What other languages call the functions.
const SYNONYMS: [(&str, &str); 6] = [
    ("avg", "mean"),
    ("average", "mean"),
    ("total", "sum"),
    ("nunique", "distinct"),
    ("count_distinct", "distinct"),
    ("unique", "distinct"),
];

type Parsed<T = Expression<Mention>> = Result<T, Diagnostic>;

struct Parser {
    /// The next one last.
    tokens: Vec<(Token, Span)>,
    /// Where the last token that was taken ends.
    end: usize,
    depth: usize,
    is_in_aggregate: bool,
}

impl Question {
    pub fn parse(text: &str) -> Parsed<Question> {
        let mut parser = Parser::new(text)?;
        let (value, top) = parser.value()?;
        let example = if top.is_some() { TOP } else { EXAMPLE };
        parser.expect("for", "`for`, and the entities to predict for", example)?;
        let for_all = parser.is_before_name() && parser.take("all");
        let set = parser.path("the entities to predict for")?;
        let (filter, assuming) = (parser.clause("where")?, parser.clause("assuming")?);
        parser.finish(if assuming.is_some() {
            "`where` comes before `assuming`"
        } else {
            "only `where` and `assuming`, each with a condition, may follow the entities"
        })?;
        let question = Question { value, top, set, for_all, filter, assuming };
        question.check_windows().map(|()| question)
    }

    fn check_windows(&self) -> Parsed<()> {
        self.filter.iter().try_for_each(|filter| refuse_next(filter, "`where`"))?;
        if let Some(call) = self.value.calls().first().filter(|_| !self.is_forecast()) {
            let message = "this is known already, so there is nothing to predict";
            return Err(mistake(call.window_span, message)
                .help("ask about what is to come, with a window such as `next 30 days`"));
        }
        if self.value.expression.tests_for_null() && !self.is_forecast() {
            return Err(mistake(
                self.value.span,
                "what is missing now may still come, so this has no answer",
            )
            .help("say by when, as in `count(refunds, next 30 days) > 0`"));
        }
        let calls = self.parts().flat_map(Part::calls);
        let mut units = calls.filter_map(|call| Some((call.window.interval()?.unit, call)));
        let is_bare = units.next().is_some_and(|(unit, _)| unit == TimeUnit::Slice);
        match units.find(|(unit, _)| (*unit == TimeUnit::Slice) != is_bare) {
            Some((_, call)) => Err(mistake(call.window_span, "only some windows have a unit")
                .help("with dates every window needs one, and with integer slices none")),
            None => Ok(()),
        }
    }
}

/// Reads an amount that is known at the time of a prediction.
pub(super) fn parse_amount(text: &str) -> Parsed<Part> {
    let mut parser = Parser::new(text)?;
    let part = parser.part()?;
    parser.finish("write one amount, such as `max(orders.total, last 90 days)`")?;
    refuse_next(&part, "a feature").map(|()| part)
}

fn refuse_next(part: &Part, place: &str) -> Parsed<()> {
    match part.calls().into_iter().find(|call| matches!(call.window, Window::Next(_))) {
        Some(call) => Err(mistake(call.window_span, format!("{place} cannot look at the future"))
            .help("use `last` or `ever`; only the value and `assuming` may use `next`")),
        None => Ok(()),
    }
}

impl Parser {
    fn new(text: &str) -> Parsed<Parser> {
        let tokens = tokens(text)?.into_iter().rev().collect();
        Ok(Parser { tokens, end: 0, depth: 0, is_in_aggregate: false })
    }

    fn ahead(&self, count: usize) -> &Token {
        self.tokens.iter().rev().nth(count).map_or(&Token::End, |(token, _)| token)
    }

    fn span(&self) -> Span {
        self.tokens.last().map_or(Span { start: self.end, end: self.end }, |(_, span)| *span)
    }

    fn advance(&mut self) {
        self.end = self.span().end;
        self.tokens.pop();
    }

    fn since(&self, start: Span) -> Span {
        Span { start: start.start, end: self.end }
    }

    /// Takes the next token if it is this keyword or symbol.
    fn take(&mut self, wanted: &str) -> bool {
        let is_it = match self.ahead(0) {
            Token::Word(word) => word.eq_ignore_ascii_case(wanted),
            Token::Symbol(symbol) => *symbol == wanted,
            _ => false,
        };
        is_it.then(|| self.advance()).is_some()
    }

    fn take_any(&mut self, operations: &[(&str, Operation)]) -> Option<Operation> {
        operations.iter().find(|(sign, _)| self.take(sign)).map(|(_, operation)| *operation)
    }

    fn is_before_name(&self) -> bool {
        name_in(self.ahead(1)).is_some()
    }

    fn expected(&self, what: &str, example: &str) -> Diagnostic {
        let message = match self.ahead(0) {
            Token::End => format!("the question ends where it needs {what}"),
            _ => format!("expected {what}"),
        };
        mistake(self.span(), message).help(format!("as in `{example}`"))
    }

    fn expect(&mut self, token: &str, what: &str, example: &str) -> Parsed<()> {
        if self.take(token) { Ok(()) } else { Err(self.expected(what, example)) }
    }

    fn finish(&self, advice: &str) -> Parsed<()> {
        match self.ahead(0) {
            Token::End => Ok(()),
            _ => Err(mistake(self.span(), "this does not belong here").help(advice)),
        }
    }

    fn clause(&mut self, keyword: &str) -> Parsed<Option<Part>> {
        self.take(keyword).then(|| self.part()).transpose()
    }

    /// What a question predicts. A list stands for the number of its items, which reads the same rows.
    fn value(&mut self) -> Parsed<(Part, Option<Top>)> {
        let start = self.span();
        if !(*self.ahead(1) == Token::Symbol("(") && self.take("top") && self.take("(")) {
            return Ok((self.part()?, None));
        }
        let Token::Number(digits) = self.ahead(0) else {
            return Err(self.expected("the list's length", TOP));
        };
        let length = digits.parse().ok().filter(|length| (1..=LONGEST_LIST).contains(length));
        let length = length.ok_or_else(|| {
            let message =
                format!("a list's length must be a whole number from 1 to {LONGEST_LIST}");
            mistake(self.span(), message).help(format!("as in `{TOP}`"))
        })?;
        self.advance();
        self.expect(",", "a comma and the column of the items", TOP)?;
        let is_new = self.is_before_name() && self.take("new");
        let call = self.arguments(Function::Distinct, start, TOP)?;
        if !matches!(call.argument.expression, Expression::Leaf(Mention::Path(_))) {
            return Err(mistake(call.argument.span, "a list's items are the values of one column")
                .help("name that column, and pick its rows with `where`"));
        }
        if !matches!(call.window, Window::Next(_)) {
            return Err(mistake(call.window_span, "a list is of what is to come")
                .help("give it a window such as `next 30 days`"));
        }
        let expression = Expression::Leaf(Mention::Call(call.into()));
        Ok((Part { expression, span: self.since(start) }, Some(Top { length, is_new })))
    }

    fn part(&mut self) -> Parsed<Part> {
        let start = self.span();
        let expression = self.nested(Parser::disjunction)?;
        Ok(Part { expression, span: self.since(start) })
    }

    fn nested(&mut self, read: fn(&mut Parser) -> Parsed) -> Parsed {
        if self.depth == DEEPEST {
            return Err(mistake(self.span(), "this is nested too deeply").help("say it in a rule"));
        }
        self.depth += 1;
        let parsed = read(self);
        self.depth -= 1;
        parsed
    }

    fn chain(&mut self, signs: &[(&str, Operation)], read: fn(&mut Parser) -> Parsed) -> Parsed {
        let mut left = read(self)?;
        while let Some(operation) = self.take_any(signs) {
            left = Expression::binary(operation, left, read(self)?);
        }
        Ok(left)
    }

    fn disjunction(&mut self) -> Parsed {
        self.chain(&[("or", Operation::Or)], |parser| {
            parser.chain(&[("and", Operation::And)], Parser::negation)
        })
    }

    fn negation(&mut self) -> Parsed {
        match self.take("not") {
            true => Ok(Expression::Not(self.nested(Parser::negation)?.into())),
            false => self.comparison(),
        }
    }

    fn comparison(&mut self) -> Parsed {
        let left = self.sum()?;
        if let Some(operation) = self.take_any(&COMPARISONS) {
            let (right, second) = (self.sum()?, self.span());
            return match self.take_any(&COMPARISONS) {
                Some(_) => Err(mistake(second, "comparisons cannot be chained")
                    .help("join two with `and`, as in `1 < x and x < 5`")),
                None => Ok(Expression::binary(operation, left, right)),
            };
        }
        let (is_null_test, is_negated) = (self.take("is"), self.take("not"));
        let test = if is_null_test {
            self.expect("null", "`null`", "coupon is not null")?;
            Expression::IsMissing(left.into())
        } else if self.take("in") {
            Expression::In(left.into(), self.list()?)
        } else if is_negated {
            return Err(self.expected("`in`", "plan not in ('free', 'trial')"));
        } else {
            return Ok(left);
        };
        Ok(if is_negated { Expression::Not(test.into()) } else { test })
    }

    fn list(&mut self) -> Parsed<Vec<Value>> {
        const LIST: &str = "plan in ('free', 'trial')";
        self.expect("(", "a list in brackets", LIST)?;
        let mut values = Vec::new();
        while values.is_empty() || self.take(",") {
            let value = self.constant()?;
            values.push(value.ok_or_else(|| self.expected("a number or quoted text", LIST))?);
        }
        self.expect(")", "`,` or `)`", LIST).map(|()| values)
    }

    fn sum(&mut self) -> Parsed {
        self.chain(&[("+", Operation::Add), ("-", Operation::Subtract)], |parser| {
            parser.chain(&[("*", Operation::Multiply), ("/", Operation::Divide)], Parser::factor)
        })
    }

    fn constant(&mut self) -> Parsed<Option<Value>> {
        let is_negative = matches!(self.ahead(1), Token::Number(_)) && self.take("-");
        let value = match self.ahead(0) {
            Token::Text(text) => Value::atom(text),
            Token::Word(word) if ["true", "false"].contains(&&*word.to_lowercase()) => {
                Value::atom(word.to_lowercase())
            }
            Token::Number(digits) => {
                let text = format!("{}{digits}", if is_negative { "-" } else { "" });
                let float = || text.parse().ok().filter(|n: &f64| n.is_finite()).map(Value::Float);
                let number = text.parse().ok().map(Value::Int).or_else(float);
                number.ok_or_else(|| mistake(self.span(), "this number is too large"))?
            }
            _ => return Ok(None),
        };
        self.advance();
        Ok(Some(value))
    }

    fn factor(&mut self) -> Parsed {
        if let Some(value) = self.constant()? {
            return Ok(Expression::Constant(value));
        }
        if self.take("-") {
            let zero = Expression::Constant(Value::Int(0));
            return Ok(Expression::binary(Operation::Subtract, zero, self.nested(Parser::factor)?));
        }
        if self.take("(") {
            let inner = self.nested(Parser::disjunction)?;
            return self.expect(")", "`)`", "(price - cost) * quantity").map(|()| inner);
        }
        let path = self.path("a column, a number or an aggregate")?;
        Ok(Expression::Leaf(match path.table.is_none() && self.take("(") {
            true => Mention::Call(self.call(&path.name)?.into()),
            false => Mention::Path(path),
        }))
    }

    fn name(&mut self, what: &str) -> Parsed<Name> {
        let text = name_in(self.ahead(0)).ok_or_else(|| self.expected(what, EXAMPLE))?;
        let name = Name { text: text.into(), span: self.span() };
        self.advance();
        Ok(name)
    }

    fn path(&mut self, what: &str) -> Parsed<Path> {
        let first = self.name(what)?;
        Ok(match self.take(".") {
            true => Path { table: Some(first), name: self.name("a column")? },
            false => Path { table: None, name: first },
        })
    }

    /// Reads what follows the opening bracket.
    fn call(&mut self, name: &Name) -> Parsed<Call> {
        self.arguments(function(name)?, name.span, "sum(orders.total, next 30 days)")
    }

    /// Reads an aggregate from its argument on. `name` is where it began.
    fn arguments(&mut self, function: Function, name: Span, example: &str) -> Parsed<Call> {
        if std::mem::replace(&mut self.is_in_aggregate, true) {
            return Err(mistake(name, "an aggregate cannot hold another")
                .help("derive the inner one with a rule, and ask about that"));
        }
        if *self.ahead(0) == Token::Symbol("*") {
            return Err(self.expected("a table", "count(orders, next 30 days)"));
        }
        let argument = self.part()?;
        let by = self.take("by").then(|| self.name("a column")).transpose()?;
        let (filter, opening) = (self.clause("where")?, self.since(name));
        self.expect(",", "a comma and a window of time", example)?;
        let start = self.span();
        let (window, window_span) = (self.window()?, self.since(start));
        self.expect(")", "`)` after the window", example)?;
        self.is_in_aggregate = false;
        Ok(Call { function, argument, by, filter, window, window_span, opening })
    }

    fn window(&mut self) -> Parsed<Window> {
        if self.take("ever") {
            Ok(Window::Ever)
        } else if self.take("next") {
            self.interval().map(Window::Next)
        } else if self.take("last") {
            self.interval().map(Window::Last)
        } else {
            Err(self.expected("a window: `next`, `last` or `ever`", "count(orders, last 4 weeks)"))
        }
    }

    fn interval(&mut self) -> Parsed<Interval> {
        let Token::Number(digits) = self.ahead(0) else {
            return Err(self.expected("the window's length", "next 1 month"));
        };
        let count = Interval::read_count(digits).filter(|&count| count > 0).ok_or_else(|| {
            mistake(self.span(), "a window's length must be a whole number from 1 to 10^15")
                .help("use a smaller unit for a part of one, as in `next 36 hours`")
        })?;
        self.advance();
        let Token::Word(word) = self.ahead(0) else {
            return Ok(Interval::new(count, TimeUnit::Slice));
        };
        let unit = TimeUnit::named(word).ok_or_else(|| {
            let units = TimeUnit::NAMES.map(|(name, _)| format!("{name}s"));
            let advice = format!("the units are {}", listed(&units));
            mistake(self.span(), format!("`{word}` is no unit of time")).suggest(
                word,
                units.iter().map(String::as_str),
                advice,
            )
        })?;
        self.advance();
        Ok(Interval::new(count, unit))
    }
}

fn name_in(token: &Token) -> Option<&str> {
    match token {
        Token::Word(word) if !KEYWORDS.contains(&&*word.to_lowercase()) => Some(word),
        Token::Name(name) => Some(name),
        _ => None,
    }
}

fn function(name: &Name) -> Parsed<Function> {
    let word = name.text.to_lowercase();
    if let Some((_, function)) = Function::NAMES.iter().find(|(own, _)| *own == word) {
        return Ok(*function);
    }
    if word == "top" {
        return Err(mistake(name.span, "a list can only be the whole of what a question predicts")
            .help(format!("as in `{TOP}`")));
    }
    let meant = SYNONYMS.iter().find(|(other, _)| *other == word).map_or(&*word, |(_, own)| own);
    let names = Function::NAMES.map(|(name, _)| name);
    let error = mistake(name.span, format!("there is no function `{}`", name.text));
    Err(error.suggest(meant, names, format!("the functions are {}", listed(names))))
}
