package dev.sheaf;

import static java.util.stream.Collectors.joining;

import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.lang.reflect.Constructor;
import java.lang.reflect.Executable;
import java.lang.reflect.Field;
import java.lang.reflect.Member;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.Type;
import java.lang.reflect.TypeVariable;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Lists what a program can see of Sheaf's Java types, as lines of the form {@code type: fact}. */
final class JavaSurface {
    private static final Pattern OWN_TYPE = Pattern.compile("dev\\.sheaf\\.[\\w.$]*\\w");
    private static final int VISIBLE = Modifier.PUBLIC | Modifier.PROTECTED;

    private JavaSurface() {}

    /** Prints the surface of the Sheaf that comes first on the class path. */
    public static void main(String[] args) throws ClassNotFoundException {
        var waiting = new ArrayDeque<>(List.of("dev.sheaf.filter.FilterParser", "dev.sheaf.error.SheafException"));
        new ClassFileImporter()
                .withImportOption(ImportOption.Predefined.DO_NOT_INCLUDE_TESTS)
                .importPackages("dev.sheaf.catalog")
                .forEach(type -> waiting.add(type.getName()));
        var seen = new TreeSet<String>();
        var lines = new TreeSet<String>();
        while (!waiting.isEmpty()) {
            String name = waiting.remove();
            if (seen.add(name)) {
                for (String line : describe(load(name))) {
                    lines.add(line);
                    OWN_TYPE.matcher(line).results().map(MatchResult::group).forEach(waiting::add);
                }
            }
        }
        lines.forEach(System.out::println);
    }

    static Class<?> load(String name) throws ClassNotFoundException {
        return Class.forName(name, false, JavaSurface.class.getClassLoader());
    }

    /** A change that could break a caller removes a line, and a harmless addition only adds lines. */
    static SortedSet<String> describe(Class<?> type) {
        var lines = new TreeSet<String>();
        if (isVisible(type)) {
            facts(type).forEach(fact -> lines.add(type.getName() + ": " + fact));
        }
        return lines;
    }

    private static boolean isVisible(Class<?> type) {
        Class<?> outer = type.getDeclaringClass();
        return (type.getModifiers() & VISIBLE) != 0 && (outer == null || isVisible(outer));
    }

    private static List<String> facts(Class<?> type) {
        var facts = new ArrayList<>(List.of(kind(type) + variables(type.getTypeParameters())));
        Stream.concat(Stream.ofNullable(type.getGenericSuperclass()), Stream.of(type.getGenericInterfaces()))
                .filter(parent -> !List.of(Object.class, Record.class).contains(parent))
                .forEach(parent -> facts.add("is a " + parent.getTypeName()));
        Stream.of(type.getDeclaredClasses())
                .filter(JavaSurface::isVisible)
                .forEach(nested -> facts.add("holds " + nested.getName()));
        if (type.isSealed()) {
            Stream.of(type.getPermittedSubclasses())
                    .filter(JavaSurface::isVisible)
                    .forEach(subtype -> facts.add("permits " + subtype.getName()));
        } else if (!Modifier.isFinal(type.getModifiers())) {
            // One line for all of them, since one more breaks every subclass.
            facts.add("subtypes implement "
                    + Stream.of(type.getMethods())
                            .filter(method -> Modifier.isAbstract(method.getModifiers()))
                            .map(JavaSurface::signature)
                            .sorted()
                            .toList());
        }
        Stream.of(type.getDeclaredFields(), type.getDeclaredConstructors(), type.getDeclaredMethods(), inherited(type))
                .<Member>flatMap(Arrays::stream)
                .filter(member -> (member.getModifiers() & VISIBLE) != 0 && !member.isSynthetic())
                .forEach(member -> facts.add(signature(member)));
        return facts;
    }

    /** A method may move up to a parent. */
    private static Member[] inherited(Class<?> type) {
        return Stream.of(type.getMethods())
                .filter(method -> method.getDeclaringClass().getName().startsWith("dev.sheaf."))
                .toArray(Member[]::new);
    }

    private static String kind(Class<?> type) {
        if (type.isRecord()) {
            return Stream.of(type.getRecordComponents())
                    .map(component -> component.getGenericType().getTypeName() + " " + component.getName())
                    .collect(joining(", ", "record(", ")"));
        }
        if (type.isEnum() || type.isInterface()) {
            return type.isEnum() ? "enum" : "interface";
        }
        return Modifier.toString(type.getModifiers() & ~Modifier.FINAL) + " class";
    }

    private static String signature(Member member) {
        String modifiers = Modifier.toString(member.getModifiers() & (VISIBLE | Modifier.STATIC)) + " ";
        return switch (member) {
            case Field field when field.isEnumConstant() -> "constant " + field.getName();
            case Field field ->
                modifiers + (Modifier.isFinal(field.getModifiers()) ? "final " : "")
                        + field.getGenericType().getTypeName() + " " + field.getName();
            case Method method ->
                modifiers + method.getGenericReturnType().getTypeName() + " " + method.getName() + call(method);
            case Constructor<?> constructor -> modifiers + "new" + call(constructor);
            default -> throw new IllegalArgumentException(member.toString());
        };
    }

    private static String call(Executable executable) {
        Type[] thrown = executable.getGenericExceptionTypes();
        return variables(executable.getTypeParameters())
                + "(" + names(executable.getGenericParameterTypes()) + (executable.isVarArgs() ? " ...)" : ")")
                + (thrown.length == 0 ? "" : " throws " + names(thrown));
    }

    private static String variables(TypeVariable<?>[] variables) {
        return variables.length == 0
                ? ""
                : Stream.of(variables)
                        .map(variable -> variable.getName() + " extends " + names(variable.getBounds()))
                        .collect(joining("; ", "<", ">"));
    }

    private static String names(Type[] types) {
        return Stream.of(types).map(Type::getTypeName).collect(joining(", "));
    }
}
