using System.Reflection;

namespace Porekin.Core;

/// <summary>Compiles the loops marked <see cref="Hot.Loop"/> before their first call, on cores that would otherwise wait.</summary>
internal static class Precompiler
{
    private const BindingFlags Declared =
        BindingFlags.DeclaredOnly | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.Instance | BindingFlags.Static;

    /// <summary>What every solve needs, whatever its image. For a spare thread while the image is read.</summary>
    public static void CompileSetUp()
    {
        Type[] types =
        [
            typeof(Clusters),
            typeof(DisjointSets),
            typeof(Throats),
            typeof(PoreCounts),
            typeof(Sightlines),
            typeof(TileBuilder),
            typeof(PoreGraph),
            typeof(Pipeline),
            typeof(Aggregation<Scalar>),
            typeof(Coarsening<Scalar>),
            typeof(SmoothedLevel<Scalar>),
            typeof(DirectLevel<Scalar>),
            typeof(DiffusionModel),
            typeof(Aggregation<Quad>),
            typeof(Coarsening<Quad>),
            typeof(StokesModel),
            typeof(ViscousOperator),
            typeof(TransverseFilter),
        ];
        foreach (var method in LoopsOf(types))
            Compile(method);
    }

    public static void Compile(Team team, params Type[] types)
    {
        var methods = LoopsOf(types);
        team.Each(methods.Length, i => Compile(methods[i]));
    }

    private static MethodInfo[] LoopsOf(Type[] types) =>
        [
            .. types
                .SelectMany(type => type.GetMethods(Declared))
                .Where(method =>
                    method.MethodImplementationFlags.HasFlag(MethodImplAttributes.AggressiveOptimization)
                    && !method.IsGenericMethod
                ),
        ];

    private static void Compile(MethodInfo method) =>
        RuntimeHelpers.PrepareMethod(
            method.MethodHandle,
            Array.ConvertAll(method.DeclaringType!.GenericTypeArguments, argument => argument.TypeHandle)
        );
}
