/* Looks for a circuit's configuration, and follows its paths. */
#include "io/formats/sonata_reader.h"

#include "base/path.h"
#include "reader/encoding.h"
#include "reader/yaml.h"

#include <dirent.h>
#include <stdlib.h>
#include <string.h>

static const Node *read_json(const char *path, Pool *pool) {
    Pool scratch = {0};
    Error error = {0};
    size_t count = 0;
    const char *bytes = encoding_read_file(&scratch, path, "", &count, &error);
    const Node *root = error_none(&error) ? tree_parse(pool, bytes, count, path, &error) : NULL;
    pool_free(&scratch);
    return root && root->kind == NODE_MAP ? root : NULL;
}

/* A path may start with $NAME or ${NAME} from the manifest, whose own paths may do so too. NULL if it is
 * none. */
static const char *resolve(const Node *config, const Node *node, Pool *pool) {
    enum { MAX_SUBSTITUTIONS = 16 };
    const char *path = node ? node->text : NULL;
    for (int done = 0; path && *path == '$' && done < MAX_SUBSTITUTIONS; done++) {
        const char *name = path + strspn(path, "${"), *rest = path + strcspn(path, "/");
        const Node *value = tree_find(tree_find(config, "manifest"),
                                      pool_format(pool, "$%.*s", (int)strcspn(name, "}/"), name));
        path = pool_format(pool, "%s%s", value && value->text ? value->text : ".", rest);
    }
    return !path || *path == '/' ? path : path_beside(pool, config->source, path);
}

static bool take_config(const Node *config, EdgeFiles *files, Pool *pool) {
    const Node *listed = tree_find(tree_find(config, "networks"), "edges");
    for (const Node *entry = listed ? listed->first : NULL; entry; entry = entry->next) {
        const char *edges = resolve(config, tree_find(entry, "edges_file"), pool),
                   *types = resolve(config, tree_find(entry, "edge_types_file"), pool);
        if (!edges || !path_same_file(edges, files->edges))
            continue;
        files->edge_types = types && path_exists(types) ? types : files->edge_types;
        files->synaptic_models =
            resolve(config, tree_find(tree_find(config, "components"), "synaptic_models_dir"), pool);
        return true;
    }
    return false;
}

static int is_config(const struct dirent *entry) {
    return strstr(entry->d_name, "config") && strstr(entry->d_name, ".json");
}

static bool search_folder(const char *folder, EdgeFiles *files, Pool *pool) {
    struct dirent **entries = NULL;
    bool found = false;
    for (int i = 0, count = scandir(folder, &entries, is_config, alphasort); i < count; free(entries[i++]))
        found = found || take_config(read_json(pool_format(pool, "%s/%s", folder, entries[i]->d_name), pool),
                                     files, pool);
    free(entries);
    return found;
}

static const char *table_beside(const char *edges_path, Pool *pool) {
    const char *name = path_name(edges_path), *suffix = strrchr(name, '.'), *word = NULL;
    for (const char *at = name; (at = strstr(at, "edges")); at++)
        word = at;
    if (!word || !suffix || suffix < word)
        return path_beside(pool, edges_path, "edge_types.csv");
    const char *rest = word + strlen("edges");
    return pool_format(pool, "%.*sedge_types%.*s.csv", (int)(word - edges_path), edges_path,
                       (int)(suffix - rest), rest);
}

EdgeFiles edge_files_find(const char *edges_path, bool searched, Pool *pool) {
    EdgeFiles files = {edges_path, table_beside(edges_path, pool)};
    if (searched && !search_folder(path_beside(pool, edges_path, "."), &files, pool))
        search_folder(path_beside(pool, edges_path, ".."), &files, pool);
    return files;
}

const Node *edge_files_read_dynamics(const EdgeFiles *files, const char *name, Pool *pool) {
    static const char *const usual[] = {".", "synaptic_models", "components/synaptic_models",
                                        "../components/synaptic_models", "../synaptic_models"};
    const Node *found = NULL;
    if (*name == '/' || files->synaptic_models)
        found =
            read_json(*name == '/' ? name : pool_format(pool, "%s/%s", files->synaptic_models, name), pool);
    for (size_t i = 0; !found && i < LENGTH(usual); i++)
        found =
            read_json(path_beside(pool, files->edge_types, pool_format(pool, "%s/%s", usual[i], name)), pool);
    return found;
}
