using System.Runtime.InteropServices;

namespace Porekin.Core.Parallel;

/// <summary>Open MPI, whose handles are addresses of exported symbols, so that MPI.NET cannot drive it.</summary>
internal sealed unsafe class OpenMpiTransport : ITransport
{
    public const string WorldSymbol = "ompi_mpi_comm_world";
    private const int Funneled = 1;

    private readonly nint library,
        world,
        bytesType;
    private readonly delegate* unmanaged<nint, int, nint, int, int, nint, nint*, int> send,
        receive;
    private readonly delegate* unmanaged<nint*, int*, nint, int> test;

    public OpenMpiTransport(nint library)
    {
        this.library = library;
        (world, bytesType) = (Export(WorldSymbol), Export("ompi_mpi_byte"));
        send = (delegate* unmanaged<nint, int, nint, int, int, nint, nint*, int>)Export("MPI_Isend");
        receive = (delegate* unmanaged<nint, int, nint, int, int, nint, nint*, int>)Export("MPI_Irecv");
        test = (delegate* unmanaged<nint*, int*, nint, int>)Export("MPI_Test");
        int provided;
        MpiLauncher.Check(
            ((delegate* unmanaged<nint, nint, int, int*, int>)Export("MPI_Init_thread"))(0, 0, Funneled, &provided)
        );
        (Rank, Size) = (Ask("MPI_Comm_rank"), Ask("MPI_Comm_size"));
    }

    public int Rank { get; }

    public int Size { get; }

    public int AnyRank => -1;

    public long Send(nint data, int bytes, int to, int tag)
    {
        nint request;
        MpiLauncher.Check(send(data, bytes, bytesType, to, tag, world, &request));
        return request;
    }

    public long Receive(nint data, int bytes, int from, int tag)
    {
        nint request;
        MpiLauncher.Check(receive(data, bytes, bytesType, from, tag, world, &request));
        return request;
    }

    public bool Test(long request)
    {
        var (handle, done) = ((nint)request, 0);
        MpiLauncher.Check(test(&handle, &done, 0));
        return done != 0;
    }

    public void Abort(int status) => _ = ((delegate* unmanaged<nint, int, int>)Export("MPI_Abort"))(world, status);

    public void Close() => MpiLauncher.Check(((delegate* unmanaged<int>)Export("MPI_Finalize"))());

    private nint Export(string name) => NativeLibrary.GetExport(library, name);

    private int Ask(string function)
    {
        int answer;
        MpiLauncher.Check(((delegate* unmanaged<nint, int*, int>)Export(function))(world, &answer));
        return answer;
    }
}
