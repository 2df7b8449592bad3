//! One question about a net, and its answer.

use std::fmt;
use std::sync::Arc;

use petri_analysis::behaviour::{Goal, Options, Outcome, Reason, Scrutiny, Verdict};
use petri_ide::wording::printable;
use petri_net::Question;
use petri_syntax::cases::{Cases, Ground};
use petri_syntax::{ParsedFile, SymbolKind, SyntaxError};

use crate::json::Json;
use crate::{Error, Limits, Net, verdict};

impl Net {
    /// Answers anything that can follow `assert` in a `.petri` file, such as `live` or `always idle + busy == 1`.
    ///
    /// ```
    /// use petri::{Limits, Net, Verdict};
    ///
    /// let net = Net::parse("pl idle (1)\ntr start idle -> busy\ntr stop busy -> idle\n");
    /// let answer = net.ask("always idle + busy == 1", &Limits::default())?;
    /// assert_eq!(answer.verdict(), Verdict::Yes);
    /// assert!(answer.is_checked());
    /// # Ok::<(), petri::Error>(())
    /// ```
    pub fn ask(&self, question: &str, limits: &Limits) -> Result<Answer, Error> {
        self.without_errors()?;
        let mut inquiry = Inquiry::new(self, question).map_err(|error| Error::in_question(question, error))?;
        inquiry.unfold_if_needed();
        Ok(inquiry.decide(&limits.0.options(), Scrutiny::default(), &|_| ()))
    }
}

/// A question that has been read, about a net without errors.
pub struct Inquiry {
    text: Arc<str>,
    file: Arc<ParsedFile>,
    /// One for each binding of the quantifiers that the question starts with.
    goals: Vec<Goal>,
    cases: Cases<usize>,
    /// The kind of each node that it names, and the name as it was written.
    pub names: Vec<(SymbolKind, String)>,
}

impl Inquiry {
    /// The range of an error lies in `question`.
    pub fn new(net: &Net, question: &str) -> Result<Inquiry, SyntaxError> {
        let ((cases, names), mut goals) = (net.file().parse_cases(question)?, Vec::new());
        let cases = cases.map(&mut |question| {
            goals.push(Goal::Ask(question));
            goals.len() - 1
        });
        Ok(Inquiry { text: net.text.clone(), file: net.file().clone(), goals, cases, names })
    }

    /// Soundness and classes ask about the shape of the net, which pruning changes, so they need the whole unfolding.
    /// They name no node, so the question fits either.
    pub fn unfold_if_needed(&mut self) {
        if self.file.model.omitted.is_some()
            && self.goals.iter().all(|goal| matches!(goal, Goal::Ask(Question::Sound | Question::Class(_))))
            && let Ok(whole) = self.file.whole(&self.text)
        {
            self.file = Arc::new(whole);
        }
    }

    /// `report` gets a decided answer at once. The search may then go on, for a certificate or a shorter trace.
    pub fn decide(&self, options: &Options, scrutiny: Scrutiny, report: &(dyn Fn(Answer) + Sync)) -> Answer {
        let report = |_, outcome: &Outcome| {
            if self.goals.len() == 1 {
                report(self.answer(std::slice::from_ref(outcome)));
            }
        };
        match petri_ide::ask::outcomes(&self.file, &self.goals, options, &scrutiny.certifying(), &report) {
            Ok(outcomes) => self.answer(&outcomes),
            Err(_) => self.unknown(Reason::Undecided),
        }
    }

    /// The answer of a search that was given up.
    pub fn unknown(&self, reason: Reason) -> Answer {
        self.answer(&vec![Outcome::Unknown(reason); self.goals.len()])
    }

    fn answer(&self, outcomes: &[Outcome]) -> Answer {
        let grounds = self.cases.grounds(&|&at| petri_ide::ask::holds(&outcomes[at]));
        let case = |Ground { question: &at, labels }: Ground<usize>| Case {
            binding: labels.join(", "),
            goal: self.goals[at].clone(),
            outcome: outcomes[at].clone(),
        };
        Answer { file: self.file.clone(), cases: grounds.into_iter().map(case).collect() }
    }
}

/// The result of [`Net::ask`]. It displays as `petri query` prints it.
#[derive(Clone)]
pub struct Answer {
    file: Arc<ParsedFile>,
    /// What the verdict rests on. There is at least one, and all have the same verdict.
    cases: Vec<Case>,
}

#[derive(Clone)]
struct Case {
    /// Of the quantifiers that the question starts with, in words. It is empty if there are none.
    binding: String,
    goal: Goal,
    outcome: Outcome,
}

impl Answer {
    /// Yes, no or unknown.
    pub fn verdict(&self) -> Verdict {
        self.cases[0].outcome.verdict()
    }

    /// How it was decided, or why it is unknown. The words are for people, and may change.
    pub fn method(&self) -> &str {
        self.outcome().map_or("a proof for each binding", Outcome::method)
    }

    /// Whether the proof kernel has verified the whole argument on this net.
    pub fn is_checked(&self) -> bool {
        self.cases.iter().all(|case| case.outcome.is_checked())
    }

    /// The transitions that lead from the initial marking to the example or counterexample, if there is one.
    pub fn trace(&self) -> Option<Vec<&str>> {
        Some(self.outcome()?.trace()?.iter().map(|&step| self.file.model.names.of(step)).collect())
    }

    /// A sentence, if the verdict may not hold with a feature of the file that is not modelled.
    pub fn caveat(&self) -> Option<String> {
        self.cases.iter().find_map(|case| petri_ide::ask::doubt(&self.file, &case.goal, &case.outcome))
    }

    /// The verdict object of `petri query --json`, with all the evidence.
    pub fn to_json(&self) -> String {
        self.json().to_string()
    }

    #[doc(hidden)]
    pub fn json(&self) -> Json<'_> {
        let mut objects = Vec::new();
        for Case { binding, goal, outcome } in &self.cases {
            let mut object = verdict::json(&self.file, goal, outcome);
            if !binding.is_empty() {
                object.put("binding", binding.as_str());
            }
            objects.push(object);
        }
        if objects.len() == 1 {
            return objects.remove(0);
        }
        Json::Object(vec![
            ("verdict", self.verdict().name().into()),
            ("method", self.method().into()),
            ("checked", self.is_checked().into()),
            ("cases", Json::List(objects)),
        ])
    }

    /// `None` if the verdict rests on several.
    #[doc(hidden)]
    pub fn outcome(&self) -> Option<&Outcome> {
        if let [only] = &self.cases[..] { Some(&only.outcome) } else { None }
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let names = petri_ide::names_for_people(&self.file);
        if self.cases.len() > 1 {
            writeln!(f, "{}, by {}", self.verdict().name(), self.method())?;
        }
        for Case { binding, goal, outcome } in &self.cases {
            let (binding, text) = (printable(binding), verdict::text(&self.file, &names, goal, outcome));
            if self.cases.len() > 1 {
                writeln!(f, "  for {binding}: {}", text.to_string().trim_end().replace('\n', "\n  "))?;
            } else if binding.is_empty() {
                text.fmt(f)?;
            } else {
                writeln!(f, "{text}  binding: {binding}")?;
            }
        }
        Ok(())
    }
}

impl fmt::Debug for Answer {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Answer")
            .field("verdict", &self.verdict())
            .field("method", &self.method())
            .finish_non_exhaustive()
    }
}
