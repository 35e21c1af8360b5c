#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum sl_kind {
    SYNCLINE_BOOL,
    SYNCLINE_SIGNED,
    SYNCLINE_UNSIGNED,
    SYNCLINE_FLOAT,
    SYNCLINE_ENUM,
    SYNCLINE_ARRAY,
    SYNCLINE_STRUCT,
    SYNCLINE_VARIANT
};

struct sl_member;

struct sl_type {
    enum sl_kind kind;
    size_t size;
    /* The elements, fields, enumerators or constructors. For an integer, its bits, or 0 for all those of its size. */
    size_t count;
    /* Of a variant, the type of its tag. */
    const struct sl_type *element;
    const struct sl_member *members;
};

/* A field with its offset, an enumerator with its value, or a constructor with its arguments as a structure. */
struct sl_member {
    const char *name;
    long long number;
    const struct sl_type *type;
};

/* A list of ports ends with one that has no name. A column is a port that is a scalar or a variant. */
struct sl_port {
    const char *name;
    void *address;
    const struct sl_type *type;
};

/* The way from a port down to one of its parts, from the last step back. */
struct sl_path {
    const struct sl_path *whole;
    const char *name;
    size_t index;
};

static int sl_is_present(size_t output);
static void sl_cycle(void);

static char *sl_line;
static char *sl_header;
static struct sl_port *sl_columns;
static size_t sl_column_count;
static unsigned long long sl_line_number;
static int sl_is_row_empty;

static void sl_fail(const char *name, const char *fault)
{
    fflush(stdout);
    fprintf(stderr, "error: line %llu of the input trace: `%.200s` %s\n", sl_line_number, name, fault);
    exit(1);
}

static void *sl_resize(void *block, size_t size)
{
    void *resized = realloc(block, size);
    if (resized == NULL) {
        sl_fail("main", "is out of memory");
    }
    return resized;
}

static void sl_store(void *address, size_t size, uint64_t bits)
{
    const uint8_t byte = (uint8_t)bits;
    const uint16_t half = (uint16_t)bits;
    const uint32_t word = (uint32_t)bits;
    const void *narrow = (size == 1) ? (const void *)&byte : (size == 2) ? (const void *)&half : (const void *)&word;
    memcpy(address, (size == 8) ? (const void *)&bits : narrow, size);
}

static uint64_t sl_load(const void *address, size_t size)
{
    uint8_t byte = 0;
    uint16_t half = 0;
    uint32_t word = 0;
    uint64_t bits = 0;
    void *narrow = (size == 1) ? (void *)&byte : (size == 2) ? (void *)&half : (void *)&word;
    memcpy((size == 8) ? (void *)&bits : narrow, address, size);
    return bits | word | half | byte;
}

/* The number whose low bits are all set. */
static uint64_t sl_ones(size_t bits)
{
    return (bits >= 64) ? UINT64_MAX : (UINT64_C(1) << bits) - 1;
}

/* Reads decimal digits, and gives where they end; NULL if there are none or too many. */
static const char *sl_digits(const char *text, uint64_t *number)
{
    const char *start = text;
    for (*number = 0; *text >= '0' && *text <= '9'; text++) {
        const uint64_t digit = (uint64_t)(*text - '0');
        if (*number > (UINT64_MAX - digit) / 10) {
            return NULL;
        }
        *number = *number * 10 + digit;
    }
    return (text == start) ? NULL : text;
}

static int sl_parse_integer(const char *text, const struct sl_port *column)
{
    const size_t bits = (column->type->count != 0) ? column->type->count : 8 * column->type->size;
    const int is_negative = *text == '-', is_signed = column->type->kind == SYNCLINE_SIGNED;
    const uint64_t limit = is_signed ? sl_ones(bits - 1) + (uint64_t)is_negative : is_negative ? 0 : sl_ones(bits);
    uint64_t magnitude;
    const char *end = sl_digits(text + (is_negative || *text == '+'), &magnitude);
    sl_store(column->address, column->type->size, is_negative ? 0 - magnitude : magnitude);
    return end != NULL && *end == '\0' && magnitude <= limit;
}

/* Says whether the text is a value of the column's type. */
static int sl_parse_scalar(const char *text, const struct sl_port *column)
{
    const struct sl_type *type = column->type;
    char *end;
    switch (type->kind) {
    case SYNCLINE_BOOL:
        sl_store(column->address, type->size, strcmp(text, "true") == 0);
        return strcmp(text, "true") == 0 || strcmp(text, "false") == 0;
    case SYNCLINE_ENUM:
        for (size_t at = 0; at < type->count; at++) {
            if (strcmp(text, type->members[at].name) == 0) {
                sl_store(column->address, type->size, (uint64_t)type->members[at].number);
                return 1;
            }
        }
        return 0;
    case SYNCLINE_FLOAT:
        if (type->size == sizeof(float)) {
            *(float *)column->address = strtof(text, &end);
        } else {
            *(double *)column->address = strtod(text, &end);
        }
        return *end == '\0' && strpbrk(text, "xX(") == NULL;
    default:
        return sl_parse_integer(text, column);
    }
}

static int sl_has_parts(const struct sl_type *type)
{
    return type->kind == SYNCLINE_ARRAY || type->kind == SYNCLINE_STRUCT;
}

/* An element of an array, or a field of a structure. */
static struct sl_port sl_part(void *address, const struct sl_type *type, size_t at)
{
    const struct sl_member *field = (type->kind == SYNCLINE_STRUCT) ? &type->members[at] : NULL;
    struct sl_port part;
    part.name = (field != NULL) ? field->name : NULL;
    part.address = (char *)address + ((field != NULL) ? (size_t)field->number : at * type->element->size);
    part.type = (field != NULL) ? field->type : type->element;
    return part;
}

/* The arguments that a variant has now, or NULL. */
static const struct sl_type *sl_arguments_of(const void *address, const struct sl_type *type)
{
    const uint64_t tag = sl_load(address, type->element->size);
    return (tag < type->count) ? type->members[tag].type : NULL;
}

/* Reads the value that starts a text, and gives what follows it; NULL if there is no such value. */
static char *sl_parse(char *text, const struct sl_port *value)
{
    struct sl_port part = *value;
    char *end;
    char mark;
    int is_read;
    text += strspn(text, " \t");
    if (sl_has_parts(value->type)) {
        for (size_t at = 0; at < value->type->count && text != NULL; at++) {
            part = sl_part(value->address, value->type, at);
            text = (*text == ((at == 0) ? '(' : ',')) ? sl_parse(text + 1, &part) : NULL;
        }
        return (text != NULL && *text == ')') ? text + 1 + strspn(text + 1, " \t") : NULL;
    }
    end = text + strcspn(text, "(), \t");
    mark = *end;
    *end = '\0';
    part.type = (value->type->kind == SYNCLINE_VARIANT) ? value->type->element : value->type;
    is_read = end != text && sl_parse_scalar(text, &part);
    *end = mark;
    if (!is_read) {
        return NULL;
    }
    part.type = (value->type->kind == SYNCLINE_VARIANT) ? sl_arguments_of(value->address, value->type) : NULL;
    return (part.type != NULL) ? sl_parse(end, &part) : end + strspn(end, " \t");
}

/* Prints the fewest digits that read back as the same number. */
static void sl_print_float(const void *address, int is_single)
{
    const double number = is_single ? (double)*(const float *)address : *(const double *)address;
    char text[40] = "nan";
    for (int digits = is_single ? 6 : 15; digits <= 17 && number == number; digits++) {
        snprintf(text, sizeof(text), "%.*g", digits, number);
        if ((is_single ? (double)strtof(text, NULL) : strtod(text, NULL)) == number) {
            break;
        }
    }
    printf("%s%s", text, (strpbrk(text, ".en") == NULL) ? ".0" : "");
}

static void sl_print_scalar(const void *address, const struct sl_type *type)
{
    const uint64_t ones = sl_ones(8 * type->size);
    const uint64_t bits = (type->kind == SYNCLINE_FLOAT) ? 0 : sl_load(address, type->size);
    if (type->kind == SYNCLINE_FLOAT) {
        sl_print_float(address, type->size == sizeof(float));
    } else if (type->kind == SYNCLINE_BOOL) {
        fputs((bits != 0) ? "true" : "false", stdout);
    } else if (type->kind == SYNCLINE_SIGNED && bits > ones / 2) {
        printf("-%llu", (unsigned long long)((0 - bits) & ones));
    } else {
        for (size_t at = 0; type->kind == SYNCLINE_ENUM && at < type->count; at++) {
            if (bits == ((uint64_t)type->members[at].number & ones)) {
                fputs(type->members[at].name, stdout);
                return;
            }
        }
        printf("%llu", (unsigned long long)bits);
    }
}

static void sl_print_value(void *address, const struct sl_type *type)
{
    if (sl_has_parts(type)) {
        for (size_t at = 0; at < type->count; at++) {
            const struct sl_port part = sl_part(address, type, at);
            fputs((at == 0) ? "(" : ", ", stdout);
            sl_print_value(part.address, part.type);
        }
        putchar(')');
    } else if (type->kind == SYNCLINE_VARIANT) {
        const struct sl_type *arguments = sl_arguments_of(address, type);
        sl_print_scalar(address, type->element);
        if (arguments != NULL) {
            sl_print_value(address, arguments);
        }
    } else {
        sl_print_scalar(address, type);
    }
}

/* Whether a value is printed with a comma, so that its cell needs quotes. */
static int sl_has_comma(void *address, const struct sl_type *type)
{
    if (type != NULL && sl_has_parts(type)) {
        const struct sl_port first = sl_part(address, type, 0);
        return type->count > 1 || sl_has_comma(first.address, first.type);
    }
    return type != NULL && type->kind == SYNCLINE_VARIANT && sl_has_comma(address, sl_arguments_of(address, type));
}

static void sl_print_path(const struct sl_path *path)
{
    if (path->whole != NULL) {
        sl_print_path(path->whole);
    }
    if (path->name == NULL) {
        printf("[%llu]", (unsigned long long)path->index);
    } else {
        printf("%s%s", (path->whole != NULL) ? "." : "", path->name);
    }
}

enum sl_job { SYNCLINE_CLEAR, SYNCLINE_NAME, SYNCLINE_VALUE, SYNCLINE_ABSENT };

/* Does a job on each scalar or variant of a value, in order. */
static void sl_visit(enum sl_job job, char *address, const struct sl_type *type, const struct sl_path *path)
{
    if (sl_has_parts(type)) {
        for (size_t at = 0; at < type->count; at++) {
            const struct sl_port part = sl_part(address, type, at);
            const struct sl_path step = {path, part.name, at};
            sl_visit(job, (char *)part.address, part.type, &step);
        }
    } else if (job == SYNCLINE_CLEAR) {
        if (type->kind == SYNCLINE_ENUM) {
            sl_store(address, type->size, (uint64_t)type->members[0].number);
        } else if (type->kind == SYNCLINE_VARIANT && type->members[0].type != NULL) {
            sl_visit(job, address, type->members[0].type, path);
        }
    } else {
        if (!sl_is_row_empty) {
            putchar(',');
        }
        sl_is_row_empty = 0;
        if (job == SYNCLINE_NAME) {
            sl_print_path(path);
        } else if (job == SYNCLINE_VALUE) {
            const char *quote = sl_has_comma(address, type) ? "\"" : "";
            fputs(quote, stdout);
            sl_print_value(address, type);
            fputs(quote, stdout);
        } else {
            putchar('-');
        }
    }
}

static void sl_visit_ports(enum sl_job job, const struct sl_port *ports)
{
    sl_is_row_empty = 1;
    for (size_t at = 0; ports[at].name != NULL; at++) {
        const struct sl_path path = {NULL, ports[at].name, 0};
        const int is_absent = job == SYNCLINE_VALUE && !sl_is_present(at);
        sl_visit(is_absent ? SYNCLINE_ABSENT : job, (char *)ports[at].address, ports[at].type, &path);
    }
    if (job != SYNCLINE_CLEAR) {
        putchar('\n');
    }
}

/* What follows a name at the start of a text, if a step or nothing does. */
static const char *sl_after(const char *text, const char *name)
{
    const size_t length = strlen(name);
    return (strncmp(text, name, length) == 0 && strchr(".[", text[length]) != NULL) ? text + length : NULL;
}

/* Takes the first step of a text into a structure or an array, and gives the rest; NULL if it cannot. */
static const char *sl_descend(const char *text, struct sl_port *part)
{
    const struct sl_type *type = part->type;
    uint64_t index;
    if (type->kind == SYNCLINE_ARRAY && *text == '[') {
        const char *end = sl_digits(text + 1, &index);
        if (end != NULL && *end == ']' && index < type->count) {
            part->address = (char *)part->address + (size_t)index * type->element->size;
            part->type = type->element;
            return end + 1;
        }
    }
    for (size_t at = 0; type->kind == SYNCLINE_STRUCT && *text == '.' && at < type->count; at++) {
        const char *rest = sl_after(text + 1, type->members[at].name);
        if (rest != NULL) {
            part->address = (char *)part->address + type->members[at].number;
            part->type = type->members[at].type;
            return rest;
        }
    }
    return NULL;
}

static struct sl_port sl_find_column(const char *name, const struct sl_port *inputs)
{
    for (; inputs->name != NULL; inputs++) {
        struct sl_port column = {name, inputs->address, inputs->type};
        const char *rest = sl_after(name, inputs->name);
        while (rest != NULL && *rest != '\0') {
            rest = sl_descend(rest, &column);
        }
        if (rest != NULL && !sl_has_parts(column.type)) {
            return column;
        }
    }
    sl_fail(name, "names no scalar of an input or a sensor");
    return *inputs;
}

/* Reads the next line, and says whether there was one. */
static int sl_read_line(void)
{
    static size_t capacity;
    size_t length = 0;
    int character = getchar();
    if (character == EOF) {
        return 0;
    }
    sl_line_number++;
    for (;; character = getchar()) {
        if (length + 1 > capacity || sl_line == NULL) {
            capacity = 2 * length + 256;
            sl_line = (char *)sl_resize(sl_line, capacity);
        }
        if (character == EOF || character == '\n') {
            sl_line[length] = '\0';
            return 1;
        }
        sl_line[length++] = (character == '\0') ? '?' : (char)character;
    }
}

/* Cuts the next cell off a line, without its spaces and quotes. After the last, the line is NULL. */
static char *sl_next_cell(char **line)
{
    char *cell = *line + strspn(*line, " \t\r");
    char *end = cell;
    for (size_t depth = 0; *end != '\0' && (*end != ',' || depth > 0); end++) {
        if (*end == '(') {
            depth++;
        } else if (*end == ')' && depth > 0) {
            depth--;
        }
    }
    *line = (*end == ',') ? end + 1 : NULL;
    while (end > cell && strchr(" \t\r", end[-1]) != NULL) {
        end--;
    }
    if (end - cell >= 2 && *cell == '"' && end[-1] == '"') {
        cell++;
        end--;
    }
    *end = '\0';
    return cell;
}

static int sl_is_blank(const char *line)
{
    return line[strspn(line, " \t\r")] == '\0';
}

static int sl_compare_columns(const void *first, const void *second)
{
    const uintptr_t a = (uintptr_t)((const struct sl_port *)first)->address;
    const uintptr_t b = (uintptr_t)((const struct sl_port *)second)->address;
    return (a > b) - (a < b);
}

static void sl_read_header(const struct sl_port *inputs)
{
    char *rest = sl_line + ((strncmp(sl_line, "\xEF\xBB\xBF", 3) == 0) ? 3 : 0);
    const size_t room = strlen(rest) / 2 + 1;
    struct sl_port *sorted;
    sl_header = sl_line;
    sl_line = NULL;
    sl_columns = (struct sl_port *)sl_resize(NULL, 2 * room * sizeof(*sl_columns));
    for (rest = sl_is_blank(rest) ? NULL : rest; rest != NULL; sl_column_count++) {
        const struct sl_port column = sl_find_column(sl_next_cell(&rest), inputs);
        sl_columns[sl_column_count] = column;
    }
    sorted = (struct sl_port *)memcpy(sl_columns + room, sl_columns, sl_column_count * sizeof(*sl_columns));
    qsort(sorted, sl_column_count, sizeof(*sorted), sl_compare_columns);
    for (size_t at = 1; at < sl_column_count; at++) {
        if (sorted[at].address == sorted[at - 1].address) {
            sl_fail(sorted[at].name, "has two columns");
        }
    }
}

/* Reads the inputs of a cycle, and says whether there was a row. Under several columns, a blank line is no row. */
static int sl_read_row(void)
{
    char *rest;
    size_t count = 0;
    do {
        if (!sl_read_line()) {
            return 0;
        }
    } while (sl_column_count > 1 && sl_is_blank(sl_line));
    for (rest = sl_is_blank(sl_line) ? NULL : sl_line; rest != NULL; count++) {
        char *cell = sl_next_cell(&rest);
        const char *end;
        if (count == sl_column_count) {
            sl_fail(cell, "is past the last column");
        }
        end = (*cell == '\0' || strcmp(cell, "-") == 0) ? "" : sl_parse(cell, &sl_columns[count]);
        if (end == NULL || *end != '\0') {
            sl_fail(sl_columns[count].name, "has a cell that is not a value of its type");
        }
    }
    if (count != 0 && count < sl_column_count) {
        sl_fail(sl_columns[count].name, "has no cell");
    }
    return 1;
}

static int sl_run(int count, char **arguments, const struct sl_port *inputs, const struct sl_port *outputs)
{
    uint64_t cycles = UINT64_MAX;
    const char *end = (count == 2) ? sl_digits(arguments[1], &cycles) : "";
    int has_rows;
    if (count > 2 || end == NULL || *end != '\0') {
        fprintf(stderr, "usage: %s [CYCLES] < INPUTS.csv\n", arguments[0]);
        return 2;
    }
    sl_visit_ports(SYNCLINE_CLEAR, inputs);
    has_rows = (inputs->name != NULL || count < 2) && sl_read_line();
    if (has_rows) {
        sl_read_header(inputs);
    }
    sl_visit_ports(SYNCLINE_NAME, outputs);
    for (; cycles > 0 && !ferror(stdout); cycles--) {
        has_rows = has_rows && sl_read_row();
        if (!has_rows && count < 2) {
            break;
        }
        sl_cycle();
        sl_visit_ports(SYNCLINE_VALUE, outputs);
    }
    free(sl_line);
    free(sl_header);
    free(sl_columns);
    if (fflush(stdout) != 0 || ferror(stdout) || ferror(stdin)) {
        fputs("error: cannot read the input trace or write the output trace\n", stderr);
        return 1;
    }
    return 0;
}
