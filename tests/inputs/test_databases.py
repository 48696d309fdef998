"""Rows of SQLAlchemy and SQLModel, with their relationships, go into SQLite with foreign keys checked."""

import datetime as dt
import enum
import uuid
from decimal import Decimal

import pytest
import sqlalchemy as sa
import sqlmodel
from sqlalchemy.orm import DeclarativeBase, Mapped, MappedAsDataclass, Session, mapped_column, relationship

from pytest_boltzmann import sampler
from tests.slow_cases import slow_case

pytestmark = pytest.mark.filterwarnings("ignore:.*Decimal objects natively")


class Base(DeclarativeBase): ...


class Role(enum.Enum):
    READER = 1
    EDITOR = 2


TAGGING = sa.Table(
    "tagging",
    Base.metadata,
    sa.Column("post_id", sa.ForeignKey("post.id"), primary_key=True),
    sa.Column("tag_id", sa.ForeignKey("tag.id"), primary_key=True),
)


class Author(Base):
    __tablename__ = "author"
    __table_args__ = (sa.CheckConstraint("length(name) <= 8"),)
    id: Mapped[int] = mapped_column(primary_key=True)
    name: Mapped[str] = mapped_column(sa.String(8), unique=True)
    nickname: Mapped[str | None]
    role: Mapped[Role]
    joined: Mapped[dt.datetime] = mapped_column(server_default=sa.func.now())
    posts: Mapped[list["Post"]] = relationship(back_populates="author")


class Post(Base):
    __tablename__ = "post"
    id: Mapped[uuid.UUID] = mapped_column(primary_key=True)
    author_id: Mapped[int] = mapped_column(sa.ForeignKey("author.id"))
    price: Mapped[Decimal] = mapped_column(sa.Numeric(6, 2))
    score: Mapped[float]
    author: Mapped[Author] = relationship(back_populates="posts")
    tags: Mapped[list["Tag"]] = relationship(secondary=TAGGING)


class Tag(Base):
    __tablename__ = "tag"
    id = sa.Column(sa.Integer, primary_key=True)
    text = sa.Column(sa.String(5), nullable=False)


class Folder(MappedAsDataclass, Base):
    __tablename__ = "folder"
    id: Mapped[int] = mapped_column(primary_key=True, init=False)
    name: Mapped[str]
    parent_id: Mapped[int | None] = mapped_column(sa.ForeignKey("folder.id"), init=False)
    folders: Mapped[list["Folder"]] = relationship(default_factory=list)


class Team(sqlmodel.SQLModel, table=True):
    id: int | None = sqlmodel.Field(default=None, primary_key=True)
    name: str = sqlmodel.Field(max_length=6)
    players: list["Player"] = sqlmodel.Relationship(back_populates="team")


class Player(sqlmodel.SQLModel, table=True):
    id: int | None = sqlmodel.Field(default=None, primary_key=True)
    age: int
    team_id: int | None = sqlmodel.Field(default=None, foreign_key="team.id")
    team: Team | None = sqlmodel.Relationship(back_populates="players")


@pytest.fixture
def rows_stored():
    """Inserts a value, counts the rows of a class, and rolls back."""
    engine = sa.create_engine("sqlite://")
    sa.event.listen(engine, "connect", lambda connection, _: connection.execute("PRAGMA foreign_keys=ON"))
    Base.metadata.create_all(engine)
    sqlmodel.SQLModel.metadata.create_all(engine)

    def count(value, cls):
        with Session(engine) as session:
            session.add_all(value if isinstance(value, list) else [value])
            session.flush()
            return session.scalar(sa.select(sa.func.count()).select_from(cls))

    yield count
    engine.dispose()


@pytest.mark.parametrize("explore", [False, True])
@pytest.mark.parametrize(("root", "counted"), [(Author, Post), slow_case(Post, Tag), slow_case(Folder, Folder)])
def test_sqlalchemy(rows_stored, root, counted, explore):
    values = sampler(root, explore=explore, mean_size=100, balanced=True).samples(40, seed=1)
    assert max(rows_stored(each, counted) for each in values) >= 8


def test_nullability_and_lengths():
    authors = list(sampler(Author, explore=True).samples(100, seed=1))
    assert {type(each.nickname) for each in authors} == {str, type(None)}
    assert max(len(each.name) for each in authors) == 8
    assert all(post.author is each for each in authors for post in each.posts)


@pytest.mark.parametrize("root", [Team, Player])
def test_sqlmodel(rows_stored, root):
    assert (
        max(rows_stored(each, Player) for each in sampler(root, explore=True).samples(30, seed=1))
        >= (root is Team) * 8 + 1
    )


def test_sqlmodel_without_explore(rows_stored):
    teams = list(sampler(Team).samples(30, seed=1))
    assert {rows_stored(each, Team) for each in teams} == {1}
    assert max(len(each.name) for each in teams) == 6


@pytest.mark.parametrize("explore", [False, True])
def test_the_rows_of_a_list_have_keys_of_their_own(rows_stored, explore):
    values = sampler(list[Author], explore=explore, balanced=True).samples(20, seed=1)
    assert max(rows_stored(each, Author) for each in values) >= 5
