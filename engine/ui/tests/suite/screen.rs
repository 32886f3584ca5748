//! A test's view of some panels: the text that they show and where, and a pointer to click with.

use egui::{Context, Event, PointerButton, Pos2, RawInput, Rect, Shape, Ui, Vec2};
use glam::Vec3;
use promenade_session::{Belt, BeltStatus, Buttons, Status};
use promenade_test_support::Baked;
use promenade_test_support::buildings::four_rooms;
use promenade_ui::Medium;
use promenade_world::{Index, Room};
use std::sync::LazyLock;

/// A world with three storeys of twenty rooms, which are numbered from 100, 200 and 300.
pub static INDEX: LazyLock<Index> = LazyLock::new(|| {
    let mut index = Baked::new(&four_rooms()).index().clone();
    let room = |storey: u32, number: u32| Room {
        name: (100 * storey + number).to_string(),
        long_name: "Кабинет".into(),
        storey: format!("Level {storey}"),
        point: index.rooms[0].point + Vec3::new(0.0, 3.0 * storey as f32, 0.0),
        ..index.rooms[0].clone()
    };
    index.rooms = (1..=3)
        .flat_map(|storey| (0..20).map(move |number| (storey, number)))
        .map(|(a, b)| room(a, b))
        .collect();
    index
});

/// Returns the status of a walk on a belt that runs at `speed`, with no message.
pub fn on_belt(speed: f64) -> Status {
    let belt = Belt {
        speed,
        status: BeltStatus::Good,
        buttons: Some(Buttons::default()),
        ..Belt::default()
    };
    Status { belt, ..Status::default() }
}

pub struct Screen {
    context: Context,
    size: Vec2,
    pub seconds: f64,
    /// Each piece of text in the last pass, with its bounds and whether any of it was cut off.
    pub texts: Vec<(String, Rect, bool)>,
}

impl Screen {
    pub fn new(medium: Medium, size: [f32; 2]) -> Self {
        Self {
            context: promenade_ui::context(medium),
            size: size.into(),
            seconds: 0.0,
            texts: Vec::new(),
        }
    }

    /// Runs enough passes for the layout to settle, and returns all the text.
    pub fn show(&mut self, mut panels: impl FnMut(&mut Ui)) -> String {
        (0..4).for_each(|_| self.pass(Vec::new(), &mut panels));
        Vec::from_iter(self.texts.iter().map(|(text, ..)| text.as_str())).join("\n")
    }

    /// Clicks on the piece of text that equals `label`, and returns all the text afterwards.
    #[track_caller]
    pub fn click(&mut self, label: &str, mut panels: impl FnMut(&mut Ui)) -> String {
        let shown = self.show(&mut panels);
        let Some((_, bounds, _)) = self.texts.iter().rfind(|(text, ..)| text == label) else {
            panic!("there is no {label} in:\n{shown}");
        };
        let (pos, button, modifiers) =
            (bounds.center(), PointerButton::Primary, Default::default());
        self.pass(vec![Event::PointerMoved(pos)], &mut panels);
        for pressed in [true, false] {
            self.pass(vec![Event::PointerButton { pos, button, pressed, modifiers }], &mut panels);
        }
        self.show(panels)
    }

    /// Asserts that all the text of the last pass is whole and on the screen.
    #[track_caller]
    pub fn assert_nothing_is_cut_off(&self) {
        let screen = Rect::from_min_size(Pos2::ZERO, self.size);
        for (text, bounds, is_elided) in &self.texts {
            assert!(screen.contains_rect(*bounds) && !is_elided, "{text} at {bounds}");
        }
    }

    fn pass(&mut self, events: Vec<Event>, panels: &mut impl FnMut(&mut Ui)) {
        self.seconds += 0.02;
        let screen_rect = Some(Rect::from_min_size(Pos2::ZERO, self.size));
        let input =
            RawInput { screen_rect, events, time: Some(self.seconds), ..RawInput::default() };
        let mut output = self.context.run_ui(input, panels);
        output.textures_delta.clear();
        let texts = output.shapes.iter().filter_map(|clipped| match &clipped.shape {
            Shape::Text(text) => {
                Some((text.galley.text().into(), text.visual_bounding_rect(), text.galley.elided))
            }
            _ => None,
        });
        self.texts = texts.filter(|(text, ..): &(String, _, _)| !text.is_empty()).collect();
    }
}
