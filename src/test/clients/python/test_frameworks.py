"""LangChain's and LlamaIndex's S3 Vectors stores, with 3 KB chunks and an embedding computed here."""

import pytest
from langchain_core.embeddings import Embeddings
from llama_index.core import VectorStoreIndex
from llama_index.core.embeddings import BaseEmbedding
from llama_index.core.schema import NodeRelationship, RelatedNodeInfo, TextNode
from llama_index.core.vector_stores import MetadataFilter, MetadataFilters

from recipes import s3_langchain, s3_llamaindex

WORDS = ["barley", "harvest", "river", "granite"]
SENTENCES = {
    "fields": ("The barley harvest came in early. ", "farming"),
    "flood": ("The river took half of the barley. ", "weather"),
    "quarry": ("They cut granite above the river. ", "mining"),
    "storm": ("Rain swelled the river all night. ", "weather"),
}
CHUNKS = {key: (sentence * 100)[:3072] for key, (sentence, _) in SENTENCES.items()}
TOPICS = {key: topic for key, (_, topic) in SENTENCES.items()}


def embed(text):
    return [float(text.count(word)) for word in WORDS]


class LangChainWordCounts(Embeddings):
    def embed_documents(self, texts):
        return [embed(text) for text in texts]

    def embed_query(self, text):
        return embed(text)


class LlamaIndexWordCounts(BaseEmbedding):
    def _get_text_embedding(self, text):
        return embed(text)

    def _get_query_embedding(self, query):
        return embed(query)

    async def _aget_query_embedding(self, query):
        return embed(query)


def test_langchain(server, bucket):
    store = s3_langchain.open_store(server.endpoint, server.key_id, server.secret, bucket, LangChainWordCounts())
    store.add_texts(CHUNKS.values(), [{"topic": topic} for topic in TOPICS.values()], ids=list(CHUNKS))

    [(best, score)] = store.similarity_search_with_relevance_scores("barley harvest", k=1)
    assert (best.id, best.page_content, best.metadata) == ("fields", CHUNKS["fields"], {"topic": "farming"})
    assert score == pytest.approx(1, abs=0.01)

    def search():
        return [each.id for each in store.similarity_search("barley harvest", filter={"topic": "weather"})]

    assert search() == ["flood", "storm"]
    store.delete(["flood"])
    assert search() == ["storm"]


def test_llamaindex(server, bucket, monkeypatch):
    monkeypatch.setenv("AWS_ENDPOINT_URL_S3VECTORS", "")  # So that the recipe's value is undone afterwards.
    store = s3_llamaindex.create_store(server.endpoint, server.key_id, server.secret, bucket, len(WORDS))
    index = VectorStoreIndex.from_vector_store(store, embed_model=LlamaIndexWordCounts())
    index.insert_nodes(
        [
            TextNode(
                id_=key,
                text=text,
                metadata={"topic": TOPICS[key]},
                relationships={NodeRelationship.SOURCE: RelatedNodeInfo(node_id=f"{key}.txt")},
            )
            for key, text in CHUNKS.items()
        ]
    )

    [best] = index.as_retriever(similarity_top_k=1).retrieve("barley harvest")
    assert (best.node_id, best.text) == ("fields", CHUNKS["fields"])

    def search():
        weather = MetadataFilters(filters=[MetadataFilter(key="topic", value="weather")])
        return [each.node_id for each in index.as_retriever(similarity_top_k=4, filters=weather).retrieve("barley")]

    assert search() == ["flood", "storm"]
    index.delete_ref_doc("flood.txt")
    assert search() == ["storm"]
