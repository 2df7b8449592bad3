//! Generated nets of any size. Each has a marked place `p0`.

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Language {
    Tina,
    Petri,
}

impl Language {
    pub(super) const ALL: [Language; 2] = [Language::Tina, Language::Petri];

    pub(super) fn id(self) -> &'static str {
        if self == Language::Tina { "tina" } else { "petri" }
    }

    pub(super) fn place(self, name: &str, tokens: u32) -> String {
        match (self, tokens) {
            (Language::Tina, 0) => format!("pl {name}\n"),
            (Language::Tina, _) => format!("pl {name} ({tokens})\n"),
            (Language::Petri, 0) => format!("place {name}\n"),
            (Language::Petri, _) => format!("place {name} = {tokens}\n"),
        }
    }

    pub(super) fn transition(self, name: &str, inputs: &[String], outputs: &[String]) -> String {
        match self {
            Language::Tina => format!("tr {name} {} -> {}\n", inputs.join(" "), outputs.join(" ")),
            Language::Petri => format!("transition {name}: {} -> {}\n", inputs.join(" + "), outputs.join(" + ")),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Family {
    /// One token on a long cycle.
    Chain,
    /// One fork into many places, and one join.
    Star,
    /// Dining philosophers, whose markings no search can list.
    Philosophers,
}

impl Family {
    pub(super) const ALL: [Family; 3] = [Family::Chain, Family::Star, Family::Philosophers];

    /// A net with just under `size` nodes and arcs.
    pub(super) fn text(self, language: Language, size: usize) -> String {
        let (marking, transitions) = self.net(size - 10);
        let name = |place: &usize| format!("p{place}");
        let mut text = String::new();
        for (place, &tokens) in marking.iter().enumerate() {
            text += &language.place(&name(&place), tokens);
        }
        for (index, sides) in transitions.iter().enumerate() {
            let [inputs, outputs] = sides.each_ref().map(|side| side.iter().map(name).collect::<Vec<_>>());
            text += &language.transition(&format!("t{index}"), &inputs, &outputs);
        }
        text
    }

    /// The initial marking, and the inputs and outputs of each transition.
    fn net(self, size: usize) -> (Vec<u32>, Vec<[Vec<usize>; 2]>) {
        let one_token = |places| (0..places).map(|place| u32::from(place == 0)).collect();
        match self {
            Family::Chain => {
                // Each link has a place, a transition and two arcs.
                let links = size / 4;
                (one_token(links), (0..links).map(|i| [vec![i], vec![(i + 1) % links]]).collect())
            }
            Family::Star => {
                let rays: Vec<_> = (1..size / 3).collect();
                (one_token(size / 3), vec![[vec![0], rays.clone()], [rays, vec![0]]])
            }
            Family::Philosophers => {
                // Each seat has four places, three transitions and ten arcs.
                let seats = size / 17;
                let moves = |seat: usize| {
                    let [thinking, left, has_left, eating] = [0, 1, 2, 3].map(|part| 4 * seat + part);
                    let right = 4 * ((seat + 1) % seats) + 1;
                    [
                        [vec![thinking, left], vec![has_left]],
                        [vec![has_left, right], vec![eating]],
                        [vec![eating], vec![thinking, left, right]],
                    ]
                };
                ([1, 1, 0, 0].repeat(seats), (0..seats).flat_map(moves).collect())
            }
        }
    }
}
