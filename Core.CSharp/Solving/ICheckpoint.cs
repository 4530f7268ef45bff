using Porekin.Core.State;

namespace Porekin.Core.Solving;

/// <summary>Somewhere to keep a solve's state. Every rank calls every method.</summary>
internal interface ICheckpoint
{
    /// <summary>The time between saves.</summary>
    TimeSpan Interval { get; }

    void Save(StoredState state);

    /// <summary>Fills a zero state, if a sound one was saved. Otherwise it stays zero.</summary>
    bool TryLoad(StoredState state);
}
