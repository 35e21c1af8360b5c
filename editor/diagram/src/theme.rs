//! What colours mean, and what they are in the light and the dark theme.

/// The part that a shape plays, from which a [`Theme`] gives its colour.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Role {
    Background,
    Text,
    /// Port names and captions.
    FaintText,
    /// Literals, constants and expressions shown as text.
    Constant,
    Keyword,
    Comment,
    Wire,
    Outline,
    BlockFill,
    CallOutline,
    CallFill,
    /// Blocks with a memory or a clock.
    TemporalOutline,
    TemporalFill,
    /// Constructors, whose outline is that of constants.
    VariantFill,
    /// Blocks that change the rate of a flow.
    RateOutline,
    RateFill,
    /// The frames of iterators, `activate` and `restart`.
    WrapperOutline,
    WrapperFill,
    /// Inputs and outputs of the operator.
    Port,
    Signal,
    FrameOutline,
    FrameFill,
    StateOutline,
    StateFill,
    StateHeader,
    Transition,
    Strong,
    Weak,
    Synchro,
    NoteOutline,
    NoteFill,
    /// Open pins, unknown names and text that does not parse.
    Fault,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Theme {
    #[default]
    Light,
    Dark,
}

impl Theme {
    /// Red, green and blue, in sRGB.
    pub fn colour(self, role: Role) -> [u8; 3] {
        let (light, dark): (u32, u32) = match role {
            Role::Background => (0xffffff, 0x191c22),
            Role::Text => (0x1b2330, 0xe2e7ef),
            Role::FaintText => (0x566173, 0xa3adbd),
            Role::Constant => (0x0a6b5d, 0x6fd6c1),
            Role::Keyword => (0x6a35b0, 0xc5a3f5),
            Role::Comment => (0x5f7050, 0x98ab88),
            Role::Wire => (0x465266, 0x9ba7ba),
            Role::Outline => (0x39455a, 0xb0bbcd),
            Role::BlockFill => (0xf4f6f9, 0x2a303b),
            Role::CallOutline => (0x2c5ca3, 0x79a9ee),
            Role::CallFill => (0xe9f1fd, 0x1f2f48),
            Role::TemporalOutline => (0x99620b, 0xe2b05c),
            Role::TemporalFill => (0xfff4dc, 0x3a301c),
            Role::VariantFill => (0xe7f6ef, 0x1c352f),
            Role::RateOutline => (0x0b7285, 0x5fc9d8),
            Role::RateFill => (0xe0f5f8, 0x18353b),
            Role::WrapperOutline => (0x7550b3, 0xb498e8),
            Role::WrapperFill => (0xf5f0fd, 0x2b2540),
            Role::Port => (0x2c66bd, 0x79a9ee),
            Role::Signal => (0xb03a7c, 0xf08fc4),
            Role::FrameOutline => (0x8b97aa, 0x66728a),
            Role::FrameFill => (0xf8fafc, 0x1e222a),
            Role::StateOutline => (0x3a5684, 0x8aa8d8),
            Role::StateFill => (0xffffff, 0x191c22),
            Role::StateHeader => (0xe1eaf8, 0x283650),
            Role::Transition => (0x3d4a61, 0xaab6ca),
            Role::Strong => (0xc93c32, 0xf47c72),
            Role::Weak => (0x2468d0, 0x72aaf7),
            Role::Synchro => (0x1f8547, 0x66cf8e),
            Role::NoteOutline => (0xcdb65c, 0x8a7c40),
            Role::NoteFill => (0xfffbe3, 0x302d1d),
            Role::Fault => (0xd2232a, 0xff7076),
        };
        let [_, red, green, blue] = if self == Self::Light { light } else { dark }.to_be_bytes();
        [red, green, blue]
    }
}
