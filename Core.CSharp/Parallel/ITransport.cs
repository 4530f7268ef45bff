namespace Porekin.Core.Parallel;

/// <summary>All that Porekin asks of MPI: non-blocking messages of bytes. Requests are opaque handles.</summary>
internal interface ITransport
{
    int Rank { get; }

    int Size { get; }

    /// <summary>The value of <c>from</c> that accepts any sender.</summary>
    int AnyRank { get; }

    long Send(nint data, int bytes, int to, int tag);

    long Receive(nint data, int bytes, int from, int tag);

    /// <summary>True when the request is complete. It must not be tested again after that.</summary>
    bool Test(long request);

    void Abort(int status);

    void Close();
}

/// <summary>Message tags. Each size of the sweep's parcels has its own, from <see cref="FirstParcel"/> up.</summary>
internal static class Tags
{
    public const int Failure = 1;
    public const int Collective = 2;
    public const int Halo = 3;
    public const int Wrap = 4;
    public const int FirstParcel = 8;
}
