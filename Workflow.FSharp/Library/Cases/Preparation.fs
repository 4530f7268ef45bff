namespace Porekin

// F# infers a shared field's record by the order of the files, so for released programs this stays before the results.

/// What is known about one axis just before its solves.
type Preparation = {
    Name: string
    Shape: int list
    Axis: Axis
    /// The stored values that are pore.
    Pore: string
    Porosity: float
    ConnectedPorosity: float
    /// The most that one host will need.
    MemoryBytes: float
    Ranks: int
    Threads: int
}
