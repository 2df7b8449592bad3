//! One question about a net, and its answer.

use std::fmt;
use std::sync::Arc;

use petri_analysis::behaviour::{Goal, Options, Outcome, Reason, Scrutiny, Verdict};
use petri_net::Question;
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
    goal: Goal,
    /// The kind of each node that it names, and the name as it was written.
    pub names: Vec<(SymbolKind, String)>,
}

impl Inquiry {
    /// The range of an error lies in `question`.
    pub fn new(net: &Net, question: &str) -> Result<Inquiry, SyntaxError> {
        let (question, names) = net.file().parse_question_with_names(question)?;
        Ok(Inquiry { text: net.text.clone(), file: net.file().clone(), goal: Goal::Ask(question), names })
    }

    /// Soundness and classes ask about the shape of the net, which pruning changes, so they need the whole unfolding.
    /// They name no node, so the question fits either.
    pub fn unfold_if_needed(&mut self) {
        if self.file.model.omitted.is_some()
            && matches!(self.goal, Goal::Ask(Question::Sound | Question::Class(_)))
            && let Ok(whole) = self.file.whole(&self.text)
        {
            self.file = Arc::new(whole);
        }
    }

    /// `report` gets a decided answer at once. The search may then go on, for a certificate or a shorter trace.
    pub fn decide(&self, options: &Options, scrutiny: Scrutiny, report: &(dyn Fn(Answer) + Sync)) -> Answer {
        let report = |_, outcome: &Outcome| report(self.answer(outcome.clone()));
        let goals = std::slice::from_ref(&self.goal);
        let outcomes = petri_ide::ask::outcomes(&self.file, goals, options, &scrutiny.certifying(), &report);
        self.answer(outcomes.unwrap_or_default().pop().unwrap_or(Outcome::Unknown(Reason::Undecided)))
    }

    /// The answer of a search that was given up.
    pub fn unknown(&self, reason: Reason) -> Answer {
        self.answer(Outcome::Unknown(reason))
    }

    fn answer(&self, outcome: Outcome) -> Answer {
        Answer { file: self.file.clone(), goal: self.goal.clone(), outcome }
    }
}

/// The result of [`Net::ask`]. It displays as `petri query` prints it.
#[derive(Clone)]
pub struct Answer {
    file: Arc<ParsedFile>,
    goal: Goal,
    outcome: Outcome,
}

impl Answer {
    /// Yes, no or unknown.
    pub fn verdict(&self) -> Verdict {
        self.outcome.verdict()
    }

    /// How it was decided, or why it is unknown. The words are for people, and may change.
    pub fn method(&self) -> &str {
        self.outcome.method()
    }

    /// Whether the proof kernel has verified the whole argument on this net.
    pub fn is_checked(&self) -> bool {
        self.outcome.is_checked()
    }

    /// The transitions that lead from the initial marking to the example or counterexample, if there is one.
    pub fn trace(&self) -> Option<Vec<&str>> {
        Some(self.outcome.trace()?.iter().map(|&step| self.file.model.names.of(step)).collect())
    }

    /// A sentence, if the verdict may not hold with a feature of the file that is not modelled.
    pub fn caveat(&self) -> Option<String> {
        petri_ide::ask::doubt(&self.file, &self.goal, &self.outcome)
    }

    /// The verdict object of `petri query --json`, with all the evidence.
    pub fn to_json(&self) -> String {
        self.json().to_string()
    }

    #[doc(hidden)]
    pub fn json(&self) -> Json<'_> {
        verdict::json(&self.file, &self.goal, &self.outcome)
    }

    #[doc(hidden)]
    pub fn outcome(&self) -> &Outcome {
        &self.outcome
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let names = petri_ide::names_for_people(&self.file);
        verdict::text(&self.file, &names, &self.goal, &self.outcome).fmt(f)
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
