using System.Reflection;

namespace Porekin.Core.Parallel;

/// <summary>Compiles the loops marked <see cref="Hot.Loop"/> before their first call, on cores that would otherwise wait.</summary>
internal static class HotLoops
{
    private const BindingFlags Declared =
        BindingFlags.DeclaredOnly | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.Instance | BindingFlags.Static;

    public static void Compile(Type[] types) => Array.ForEach(LoopsOf(types), Compile);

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
